//! Contexts and windows. The C programs of `tests/programs/` run under `galena run`, each on a server of its own.

mod cache;
mod server;

use std::path::Path;
use std::process::Command;

use galena_tests::{Machine, built, checked_output, on_other_driver};
use server::Server;
use tempfile::TempDir;

struct Program(TempDir);

impl Program {
    /// `packages` are pkg-config's.
    fn build(name: &str, packages: &str) -> Self {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let tool = |command: &mut Command| {
            let output = command.current_dir(folder.path()).output().expect("`cargo xtask test` installs the tools");
            assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
            String::from_utf8(output.stdout).unwrap()
        };
        if packages.contains("wayland") {
            let protocols = tool(Command::new("pkg-config").args(["--variable=pkgdatadir", "wayland-protocols"]));
            let shell = format!("{}/stable/xdg-shell/xdg-shell.xml", protocols.trim());
            tool(Command::new("wayland-scanner").args(["client-header", &shell, "xdg-shell.h"]));
            tool(Command::new("wayland-scanner").args(["private-code", &shell, "xdg-shell.c"]));
        }
        let flags = tool(Command::new("pkg-config").args(["--cflags", "--libs"]).args(packages.split(' ')));
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("programs/{name}.c"));
        tool(Command::new("cc").arg(source).args(["-I.", "-pthread", "-o", "program"]).args(flags.split_whitespace()));
        Self(folder)
    }

    /// Returns what it printed.
    fn run(&self, machine: &Machine, argument: &str) -> String {
        let mut command = Command::new(if on_other_driver() { "env".into() } else { built("galena") });
        if !on_other_driver() {
            command.arg("run");
        }
        // Nothing may reach the desktop of whoever runs the tests.
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        checked_output(machine, command.arg(self.0.path().join("program")).arg(argument))
    }
}

#[test]
fn faults_in_presenting_are_survived() {
    let (server, layer) = (Server::xvfb(), built("libgalena_test_layer.so"));
    let machine = server.machine.made_discrete().with("LAYER", layer.to_str().unwrap());
    let program = Program::build("present_faults", "egl gl x11");
    for case in ["out_of_date", "suboptimal", "surface_lost", "allocation", "submission"] {
        // The validation layer takes a submission that failed for one that ran.
        let machine = if case == "submission" { machine.clone().unvalidated() } else { machine.clone() };
        if !on_other_driver() {
            print!("{case}: {}", program.run(&machine, case));
        }
    }
}

/// A module for each program, with a test for each of its cases.
macro_rules! programs {
    ($($program:ident, $packages:literal { $($case:ident: $server:ident,)+ })+) => {$(
        mod $program {$(
            #[test]
            fn $case() {
                let server = super::Server::$server();
                let program = super::Program::build(stringify!($program), $packages);
                // A CPU device and a card show their frames in different ways.
                for machine in [server.machine.clone(), server.machine.made_discrete()] {
                    program.run(&machine, stringify!($case));
                }
            }
        )+}
    )+};
}

programs! {
    glx, "egl gl x11" {
        requests: xvfb,
        addresses_from_egl: xvfb,
        resize: xvfb,
        intervals: xvfb,
        front_reading: xvfb,
        front_drawing: xvfb,
        single_buffer: xvfb,
        multisampled_srgb: xvfb,
        offscreen: xvfb,
        several_windows: xvfb,
        threads: xvfb,
    }
    egl_x11, "egl gl x11 xcb" {
        resize_on_xlib: xvfb,
        resize_on_xcb: xvfb,
        srgb: xvfb,
        buffer_age: xvfb,
        addresses: xvfb,
        lost_window: xvfb,
    }
    egl_objects, "egl gl" {
        image_outlives_its_handle: xvfb,
        view_of_an_image: xvfb,
    }
    wayland, "egl gl wayland-client wayland-egl" {
        hidden: weston,
        resize: weston,
        maximize: weston,
    }
    glfw, "glfw3 glew" {
        on_glx: xvfb,
        on_egl: xvfb,
    }
    sdl, "sdl2 epoxy" {
        on_glx: xvfb,
        on_egl: xvfb,
    }
}
