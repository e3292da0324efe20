//! What phibar says about itself: `--help` and shell completions.

use crate::support::Folder;

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.run("--help").success().to_owned();
    let listing = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .take_while(|line| !line.is_empty());
    let names = listing.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<String> = names
        .filter(|name| !matches!(*name, "" | "help"))
        .map(str::to_owned)
        .collect();
    assert!(names.iter().any(|name| name == "reduce"), "{help}");
    names
}

#[test]
fn every_command_shows_an_example() {
    let folder = Folder::new();
    for command in commands(&folder) {
        let run = folder.run(&format!("{command} --help"));
        let examples = run
            .success()
            .split_once("\nExample")
            .map_or("", |(_, examples)| examples);
        assert!(
            examples.contains(&format!("phibar {command} ")),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let folder = Folder::new();
    let script = folder.write("phibar.bash", folder.run("completions bash").success());
    let complete = r#"source "$0"; COMP_WORDS=(phibar "$@"); COMP_CWORD=$#
        _phibar phibar "${COMP_WORDS[$#]}" "${COMP_WORDS[$# - 1]}"; echo "${COMPREPLY[*]}""#;
    for (typed, offered) in [
        (&["ba"][..], "batch\n"),
        (&["batch", "--memo"], "--memory-limit\n"),
    ] {
        let output = std::process::Command::new("bash")
            .args(["-c", complete])
            .arg(&script)
            .args(typed)
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), offered);
    }
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(
            folder
                .run(&format!("completions {shell}"))
                .success()
                .contains("memory-limit")
        );
    }
}
