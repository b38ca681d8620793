//! Compiles the contract, with no need for `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=tecton.proto");
    let files = protox::compile(["tecton.proto"], ["."])?;
    // With `Bytes`, a file is cut into pieces without being copied.
    let builder = tonic_prost_build::configure().bytes(".tecton.v1.Piece.data");
    Ok(builder.compile_fds(files)?)
}
