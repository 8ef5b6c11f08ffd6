#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| rytov_fuzz::times(input));
