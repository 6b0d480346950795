//! A stand-in for MTS-ESP's library, which a test plays the master through.

#![expect(unsafe_code, reason = "a C library exports its functions by name")]

use std::ffi::c_char;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering::Relaxed};

/// Of this channel alone, every key is an octave higher.
const OWN_CHANNEL: c_char = 3;
const FILTERED_KEY: c_char = 61;

static CLIENTS: AtomicI32 = AtomicI32::new(0);
static HAS_MASTER: AtomicBool = AtomicBool::new(false);
/// The bits of each key's frequency: for every channel, and for the one with its own.
static TABLES: [[AtomicU64; 128]; 2] = [const { [const { AtomicU64::new(0) }; 128] }; 2];

/// Tunes key 69 to `hertz`, or with 0 leaves. Returns the number of clients.
#[unsafe(no_mangle)]
extern "C" fn stand_in_tune(hertz: f64) -> i32 {
    for (table, factor) in TABLES.iter().zip([1.0, 2.0]) {
        for (key, entry) in (0..).zip(table) {
            entry.store((factor * hertz * (f64::from(key - 69) / 12.0).exp2()).to_bits(), Relaxed);
        }
    }
    HAS_MASTER.store(hertz > 0.0, Relaxed);
    CLIENTS.load(Relaxed)
}

#[unsafe(no_mangle)]
extern "C" fn MTS_RegisterClient() {
    CLIENTS.fetch_add(1, Relaxed);
}

#[unsafe(no_mangle)]
extern "C" fn MTS_DeregisterClient() {
    CLIENTS.fetch_sub(1, Relaxed);
}

#[unsafe(no_mangle)]
extern "C" fn MTS_HasMaster() -> bool {
    HAS_MASTER.load(Relaxed)
}

#[unsafe(no_mangle)]
extern "C" fn MTS_GetTuningTable() -> *const f64 {
    TABLES[0].as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn MTS_ShouldFilterNote(key: c_char, _: c_char) -> bool {
    key == FILTERED_KEY
}

#[unsafe(no_mangle)]
extern "C" fn MTS_UseMultiChannelTuning(channel: c_char) -> bool {
    channel == OWN_CHANNEL
}

#[unsafe(no_mangle)]
extern "C" fn MTS_GetMultiChannelTuningTable(_: c_char) -> *const f64 {
    TABLES[1].as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn MTS_ShouldFilterNoteMultiChannel(_: c_char, _: c_char) -> bool {
    false
}

#[unsafe(no_mangle)]
extern "C" fn MTS_GetScaleName() -> *const c_char {
    c"Stand-in scale".as_ptr()
}
