#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| rytov_fuzz::layout(input));
