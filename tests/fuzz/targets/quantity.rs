#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| assert!(iastudy::internals::try_quantities(text)));
