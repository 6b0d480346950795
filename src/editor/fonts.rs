//! The system's fonts, for names in scripts that the built-in ones lack.

use std::sync::OnceLock;

use egui::FontData;
use egui::epaint::text::{FallbackRequest, FontInsert};
use fontdb::{Database, FaceInfo, Style};
use skrifa::{FontRef, MetadataProvider};

/// Finds the plainest installed font that has the requested character. The system's fonts are
/// scanned on the first call, and not before.
pub fn fallback_font(request: &FallbackRequest) -> Option<FontInsert> {
    static FONTS: OnceLock<Database> = OnceLock::new();
    let fonts = FONTS.get_or_init(|| {
        let mut fonts = Database::new();
        fonts.load_system_fonts();
        fonts
    });
    let character = request.cluster.chars().next()?;
    let mut faces: Vec<&FaceInfo> = fonts.faces().collect();
    faces.sort_by_key(|face| {
        let name = &face.post_script_name;
        (
            face.style != Style::Normal,
            face.weight.0.abs_diff(400),
            face.monospaced,
            !name.contains("Sans"),
            name.len(),
        )
    });
    faces.into_iter().find_map(|face| {
        let load = |bytes: &[u8], index: u32| {
            let font = FontRef::from_index(bytes, index).ok()?;
            font.outline_glyphs().get(font.charmap().map(character)?)?;
            Some(FontData { index, ..FontData::from_owned(bytes.to_vec()) })
        };
        Some(FontInsert::new(
            &face.post_script_name,
            fonts.with_face_data(face.id, load)??,
            Vec::new(),
        ))
    })
}
