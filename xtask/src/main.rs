//! Test and benchmark driver.

fn main() {}
