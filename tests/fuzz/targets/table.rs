#![no_main]

// The length picks one reader, so that an input is split once and not five times.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    iastudy::internals::try_table(bytes, bytes.len());
});
