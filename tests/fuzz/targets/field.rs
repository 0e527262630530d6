#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    iastudy::internals::try_fields(bytes);
});
