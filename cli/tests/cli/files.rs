use std::process::Stdio;

#[cfg(unix)]
use crate::running::shell;
#[cfg(unix)]
use crate::support::finish;
use crate::support::{Folder, command};

#[test]
fn an_existing_file_needs_force() {
    let folder = Folder::with(&[("in", b"a"), ("out", b"old")]);
    folder.run("encode in -o out").says(2, "-f replaces it");
    assert_eq!(folder.read("out"), b"old");
    folder.run("encode in -o out -f").bytes();
    assert_eq!((folder.read("out"), folder.names().len()), (b"\x02a\0".to_vec(), 2));
}

#[test]
fn a_failed_run_leaves_everything_as_it_was() {
    let folder = Folder::with(&[("in.hex", b"11\nzz\n"), ("out", b"old")]);
    folder.run("encode in.hex -o out -f").says(2, "line 2");
    folder.run("encode in.hex -o new").says(2, "line 2");
    folder.run("encode missing -o out -f").says(2, "cannot open missing");
    folder.run("encode . -o out -f").says(2, "is a directory");
    folder.run("encode out -o ./out -f").says(2, "is the input file");
    folder.run("encode out -o no/such/folder").says(2, "cannot create");
    assert_eq!((folder.read("out"), folder.names()), (b"old".to_vec(), vec!["in.hex".into(), "out".into()]));
}

#[test]
fn a_run_with_damage_keeps_its_output() {
    let folder = Folder::with(&[("in", b"\x05\0\x02a\0")]);
    folder.run("decode in -o out").says(1, "offset 0");
    assert_eq!(folder.read("out"), b"61\n");
}

#[test]
fn appending_to_the_input_is_refused() {
    let folder = Folder::with(&[("in", b"a")]);
    let append = std::fs::File::options().append(true).open(folder.path("in")).unwrap();
    assert_eq!(folder.command("encode in --split 1").stdout(append).output().unwrap().status.code(), Some(2));
    assert_eq!(folder.read("in"), b"a");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("in", &[1; 4 << 20])]);
    for mut command in [folder.command("encode in --split 100"), command("man")] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[test]
fn checksum_reads_no_further_once_its_output_is_closed() {
    let lines = "11\n".repeat(200_000) + "no bytes\n";
    let folder = Folder::with(&[("in.hex", lines.as_bytes())]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("checksum crc32 in.hex").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure_and_a_device_needs_no_force() {
    let folder = Folder::with(&[("in", b"a")]);
    folder.run("encode in -o /dev/full").says(2, "No space left");
    assert_eq!(folder.run("encode in -o /dev/null").bytes(), b"");
}

#[cfg(unix)]
#[test]
fn replacing_a_file_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("in", b"a"), ("real", b"old")]);
    std::fs::set_permissions(folder.path("real"), std::fs::Permissions::from_mode(0o600)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.run("encode in -o link -f").bytes();
    assert!(folder.path("link").is_symlink() && folder.read("real") == b"\x02a\0");
    assert_eq!(folder.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_closed_pipe_does_not_hide_the_damage_before_it() {
    let stream = [&b"\x05\0"[..], &b"\x02a\0".repeat(1 << 20)].concat();
    let folder = Folder::with(&[("in", &stream), ("cut", b"\0\0\0\x05a")]);
    for (args, words) in [
        ("decode in", "damaged frame at offset 0"),
        ("decode in --threads 2 --to jsonl", "damaged frame at offset 0"),
        ("overhead cut --from len32", "cut short"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(args).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && said.contains(words), "{args}: {said}");
    }
    #[cfg(target_os = "linux")]
    folder.run("decode in -o /dev/full").says(2, "damaged frame at offset 0");
}

#[cfg(unix)]
#[test]
fn a_name_for_an_open_descriptor_is_written_where_it_stands() {
    let folder = Folder::with(&[("in", b"\x02a\0")]);
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for rest in [
        "-f -o /dev/stdout >>log",
        "-o /dev/fd/1 >>log",
        "-f -o /dev/stderr 2>>log",
        "-f -o /dev/fd/5 5>>log",
        "-f -o link >>log",
    ] {
        std::fs::write(folder.path("log"), "old\n").unwrap();
        finish(shell(&folder, &format!("\"$0\" decode in {rest}")), "").bytes();
        assert_eq!(folder.read("log"), b"old\n61\n", "{rest}");
    }
    finish(shell(&folder, "\"$0\" decode in -f -o /dev/stdout >>in"), "").says(2, "is the input file");
}
