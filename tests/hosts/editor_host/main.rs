//! A CLAP or VST3 host that shows the editor in a window, for test_editor.py and under_wine.py.
//!
//! It takes the bundle and an X11 window's id, or on Windows makes a window or a `dialog` of its own. It
//! obeys a command on each line of its input, and ends with that input. It prints a line for each thing
//! that the plugin does.

mod clap;
#[allow(dead_code, reason = "only one kind of fault is needed here")]
#[path = "../../product/support/injection.rs"]
mod injection;
mod vst3;
#[path = "../../product/support/vst3_frame.rs"]
mod vst3_frame;
#[expect(dead_code, reason = "only part of the tests' host is needed here")]
#[path = "../../product/support/vst3_host.rs"]
mod vst3_host;
#[cfg(windows)]
mod win32;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

trait Format {
    /// Opens the editor in `window`, after giving it `scale`. Returns the size that it asked for, unless
    /// it refuses.
    fn open(&mut self, window: u64, scale: Option<f64>) -> Option<[u32; 2]>;
    /// Presses middle C.
    fn play(&mut self);
    fn close(&mut self);
    /// Drags the window's frame. Returns the size that the editor agreed to.
    fn resize(&mut self, size: [u32; 2]) -> [u32; 2];
    /// Stops sending blocks, without telling the plugin.
    fn stall(&mut self);
    /// The state as JSON.
    fn save(&mut self) -> Vec<u8>;
    fn load(&mut self, state: &[u8]);
    /// Does whatever the plugin has asked of the main thread.
    fn idle(&mut self);
}

fn main() {
    let bundle = std::env::args().nth(1).unwrap();
    #[cfg(windows)]
    let window = win32::open(std::env::args().any(|word| word == "dialog"));
    #[cfg(not(windows))]
    let window = std::env::args().nth(2).unwrap().parse().unwrap();
    let (mut host, library): (Box<dyn Format>, _) = if bundle.ends_with(".clap") {
        (Box::new(clap::Clap::new(&bundle)), bundle.into())
    } else {
        let library = vst3::library_in(&bundle);
        (Box::new(vst3::Host::new(&library)), library)
    };
    let (sender, commands) = mpsc::channel();
    std::thread::spawn(move || {
        std::io::stdin().lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    loop {
        #[cfg(windows)]
        win32::dispatch_messages();
        host.idle();
        let line = match commands.recv_timeout(Duration::from_millis(5)) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => continue,
            // The instance goes as it is, perhaps with its editor open.
            Err(RecvTimeoutError::Disconnected) => return,
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["open", scale] => match host.open(window, scale.parse().ok()) {
                Some([width, height]) => println!("opened {width} {height}"),
                None => println!("refused"),
            },
            ["play"] => host.play(),
            ["close"] => {
                host.close();
                println!("closed");
            }
            // Both are one command, so that no time passes between the closing and the count.
            #[cfg(target_os = "linux")]
            ["close", "and", "count", "threads"] => {
                host.close();
                println!("threads {}", std::fs::read_dir("/proc/self/task").unwrap().count());
            }
            ["drag", width, height] => {
                let [width, height] =
                    host.resize([width, height].map(|word| word.parse().unwrap()));
                println!("resize {width} {height}");
            }
            // Only a debug build can be asked. The answer is how many panics are still owed from before.
            ["panic", ref site @ ..] => {
                let owed = injection::inject(&library, &site.join(" "), injection::Fault::Panic, 1);
                println!("owed {owed}");
            }
            ["feed", path] => clap::feed_side_chain(path),
            ["output", path] => {
                clap::write_output(path);
                println!("written");
            }
            ["stall"] => host.stall(),
            ["notes"] => clap::end_a_note_in_every_block(),
            #[cfg(windows)]
            ["size"] => {
                let [width, height] = win32::child_size(window);
                println!("size {width} {height}");
            }
            ["reload"] => {
                let state = host.save();
                host.load(&state);
                println!("state {}", String::from_utf8(state).unwrap());
            }
            _ => panic!("unknown command {line}"),
        }
    }
}
