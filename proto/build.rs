//! Compiles the contract, with no need for `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=tecton.proto");
    let files = protox::compile(["tecton.proto"], ["."])?;
    Ok(tonic_prost_build::configure().compile_fds(files)?)
}
