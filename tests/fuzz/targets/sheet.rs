//! Any bytes as an import: CSV, and the records of xls.
#![no_main]

mod import;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| import::read(bytes.into()));
