//! Builds and runs the C tests and examples.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");
/// The exit status of a program that lacks its data.
const LEFT_OUT: i32 = 77;

/// The shared library in POLARFEC_LIB_DIR, or else one around the build that is under test.
static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    if let Some(folder) = std::env::var_os("POLARFEC_LIB_DIR") {
        return Path::new(&folder).join("libpolarfec.so");
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["build", "--example=c_library", "--message-format=json"]);
    cargo.args((!cfg!(feature = "cli")).then_some("--no-default-features"));
    cargo.args(
        std::env::current_exe().unwrap().iter().any(|part| part == "release").then_some("-r"),
    );
    let messages = succeed(&mut cargo).stdout;
    let messages = serde_json::Deserializer::from_slice(&messages).into_iter::<serde_json::Value>();
    let built = messages.map(Result::unwrap).find(|said| said["target"]["name"] == "c_library");
    built.unwrap()["filenames"][0].as_str().unwrap().into()
});

fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        matches!(output.status.code(), Some(0 | LEFT_OUT)),
        "{command:?}: {}\n{said}",
        output.status
    );
    output
}

/// For the oldest standard that the header promises.
fn compiler() -> Command {
    // Cargo tells the target only to build scripts. These programs run where they are compiled.
    static HOST: LazyLock<String> = LazyLock::new(|| {
        let about = String::from_utf8(succeed(Command::new(env!("CARGO")).arg("-vV")).stdout);
        about.unwrap().lines().find_map(|line| line.strip_prefix("host: ")).unwrap().into()
    });
    let mut build = cc::Build::new();
    build
        .host(&HOST)
        .target(&HOST)
        .out_dir(SCRATCH)
        .cargo_metadata(false)
        .opt_level(1)
        .debug(false);
    build.std("c99").warnings(true).warnings_into_errors(true).get_compiler().to_command()
}

fn compile(source: &Path, name: &str) -> PathBuf {
    let program = Path::new(SCRATCH).join(name);
    let mut cc = compiler();
    cc.current_dir(ROOT).arg("-Iinclude");
    cc.arg(source).arg(&*LIBRARY).args(["-lm", "-pthread", "-o"]).arg(&program);
    succeed(cc.arg(format!("-Wl,-rpath,{}", LIBRARY.parent().unwrap().display())));
    program
}

fn run_all_in(folder: &str) {
    let files = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    let sources: Vec<_> = files.filter(|path| path.extension() == Some("c".as_ref())).collect();
    assert!(!sources.is_empty());
    for source in sources {
        let name =
            format!("{}-{}", folder.replace('/', "-"), source.file_stem().unwrap().display());
        if succeed(&mut Command::new(compile(&source, &name))).status.code() == Some(LEFT_OUT) {
            // Straight to the stream, since the test runner hides `eprintln!`.
            let note = format!("left out: {}\n", source.display());
            std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        }
    }
}

#[test]
fn tests_pass() {
    run_all_in("tests/c");
}

/// Each back end's kernels have stack frames, loads and stores of their own.
#[test]
fn the_slower_back_ends_are_as_safe() {
    for (name, arguments) in [("threads", &[][..]), ("allocation", &[]), ("random_calls", &["500"])]
    {
        let program = compile(format!("tests/c/{name}.c").as_ref(), name);
        for back_end in polarfec::BackEnd::available().skip(1) {
            succeed(Command::new(&program).args(arguments).env("POLARFEC_SIMD", back_end.name()));
        }
    }
}

#[test]
fn examples_run() {
    run_all_in("examples");
}

/// Runs the broadcast example on soft bits.
#[track_caller]
fn assert_says(program: &Path, soft: &[u8], cell: &str, status: i32, expected: &str) {
    let file = program.with_extension("f32");
    std::fs::write(&file, soft).unwrap();
    let output = Command::new(program).arg(&file).arg(cell).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.code() == Some(status) && text.contains(expected), "{text}");
}

#[test]
fn the_broadcast_example_reads_its_own_block() {
    let program = &compile(Path::new("examples/nr_broadcast.c"), "broadcast");
    assert_eq!(succeed(&mut Command::new(program)).stdout, b"MIB 0x5a6b14, frame 725\n");
    assert_says(program, &[0; 4 * 864], "1", 1, "the CRC fails");
    assert_says(program, &[0; 4 * 864], "1st", 2, "usage");
    assert_says(program, &[0; 4 * 865], "1", 2, "usage");
}

#[test]
#[ignore = "needs POLARFEC_DATA"]
fn the_broadcast_example_reads_outside_recordings() {
    let program = &compile(Path::new("examples/nr_broadcast.c"), "recorded");
    for (name, cell, expected) in [
        ("fdd", "500", "0x626304, frame 784"),
        ("n78", "500", "0x7af000, frame 978"),
        ("cell967", "967", "0x4b2525, frame 598"),
        ("cell309", "309", "0x2a6015, frame 340"),
    ] {
        let soft = crate::common::outside_data(&format!("recordings/pbch_{name}_864.f32"));
        assert_says(program, &soft, cell, 0, expected);
    }
}
