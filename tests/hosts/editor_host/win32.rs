//! The host's own window on Windows.

#![expect(unsafe_code, reason = "these are calls to the system")]
// SAFETY, throughout: every pointer outlives its call, and the system checks window handles.

use std::ffi::c_char;

/// Room for a MSG, whose second word begins with the kind of message and whose third is the key.
type Message = [usize; 8];

#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended: u32,
        class: *const c_char,
        title: *const c_char,
        style: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        parent: isize,
        menu: isize,
        module: isize,
        data: isize,
    ) -> isize;
    fn PeekMessageW(
        message: *mut Message,
        window: isize,
        first: u32,
        last: u32,
        remove: u32,
    ) -> i32;
    fn TranslateMessage(message: *const Message) -> i32;
    fn DispatchMessageW(message: *const Message) -> isize;
    fn GetClientRect(window: isize, rectangle: *mut [i32; 4]) -> i32;
    safe fn SetProcessDPIAware() -> i32;
    safe fn GetWindow(window: isize, relation: u32) -> isize;
    safe fn GetParent(window: isize) -> isize;
}

/// Opens a window or a dialog, with no border, that covers the checks' screen.
pub fn open(is_dialog: bool) -> u64 {
    /// WS_POPUP, WS_VISIBLE, WS_CLIPCHILDREN and SS_NOTIFY, with which it takes clicks.
    const STYLE: u32 = 0x8000_0000 | 0x1000_0000 | 0x0200_0000 | 0x100;
    SetProcessDPIAware();
    // A system class needs no window procedure of ours.
    let class = if is_dialog { c"#32770" } else { c"STATIC" };
    let window = unsafe {
        CreateWindowExA(0, class.as_ptr(), c"Host".as_ptr(), STYLE, 0, 0, 2400, 1600, 0, 0, 0, 0)
    };
    assert_ne!(window, 0);
    window as u64
}

/// Delivers some of the waiting messages, and prints a line for each key that reaches the host's window.
pub fn dispatch_messages() {
    const KEY_DOWN: u32 = 0x100;
    let mut message = Message::default();
    // An editor that draws slowly always has another timer message waiting.
    for _ in 0..4 {
        unsafe {
            if PeekMessageW(&mut message, 0, 0, 0, 1) == 0 {
                return;
            }
            if message[1] as u32 == KEY_DOWN && GetParent(message[0] as isize) == 0 {
                println!("key {}", message[2]);
            }
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
    }
}

/// The size of the editor's window.
pub fn child_size(window: u64) -> [i32; 2] {
    const FIRST_CHILD: u32 = 5;
    let mut rectangle = [0; 4];
    unsafe { GetClientRect(GetWindow(window as isize, FIRST_CHILD), &mut rectangle) };
    [rectangle[2], rectangle[3]]
}
