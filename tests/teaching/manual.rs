//! The manual's outputs and pictures are what the binary gives. `INTERFLOW_BLESS=1` rewrites them.

use std::path::Path;

use crate::interflow;

#[test]
fn every_output_and_picture_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let read = |path: &str| std::fs::read_to_string(root.join(path)).unwrap_or_default();
    let mut files = Vec::new();
    for page in ["README.md", "docs/tutorial.md", "docs/methods.md", "docs/commands.md"] {
        let (mut text, mut is_console) = (String::new(), false);
        for line in read(page).lines() {
            is_console &= line != "```";
            let command = line.strip_prefix("$ ").filter(|_| is_console);
            if !is_console || command.is_some() {
                text.extend([line, "\n"]);
            }
            is_console |= line == "```console";
            match command
                .map(|it| Vec::from_iter(it.split(' ').map(|word| word.trim_matches('\''))))
                .as_deref()
            {
                None => {}
                Some(["cat", path]) => text += &read(path),
                Some(["interflow", words @ .., ">", path]) => {
                    files.push((path.to_string(), interflow(root, words, "").text()));
                }
                Some(["interflow", words @ ..]) => {
                    let output = interflow(root, words, "");
                    text.extend([output.stdout, output.stderr]);
                }
                Some(_) => panic!("cannot run `{line}`"),
            }
        }
        assert!(text.contains("$ interflow"), "{page} runs nothing");
        files.push((page.to_owned(), text));
    }

    for (path, current) in &files {
        if std::env::var_os("INTERFLOW_BLESS").is_some() {
            std::fs::write(root.join(path), current).unwrap();
        }
        assert!(read(path) == *current, "{path} is out of date; rerun with INTERFLOW_BLESS=1");
    }
    for picture in std::fs::read_dir(root.join("docs/pictures")).unwrap() {
        let picture = picture.unwrap().path();
        assert!(
            files.iter().any(|(path, _)| root.join(path) == picture),
            "no command makes {picture:?}"
        );
    }
}
