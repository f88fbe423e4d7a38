#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    perron_fuzz::enumeration::check(data);
});
