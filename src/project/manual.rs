//! The manual, which is built into the plugin and written out as web pages for a browser to show.

use std::path::PathBuf;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

use super::library::Library;
use crate::files::{self, Result};

const README: &str = include_str!("../../README.md");
const LICENCE: &[u8] = include_bytes!("../../LICENSE");
/// The name and contents of each page and picture in docs/.
const DOCS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/docs.rs"));
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Rimsong</title>
<style>
body { max-width: 54em; margin: 2em auto; padding: 0 1em; font: 17px/1.55 sans-serif; background: #0e161b; color: #eeeae0 }
h1, h2, h3, a { color: #e4b666 }
img { max-width: 100% }
table { border-collapse: collapse }
td, th { padding: 0.3em 0.7em; border: 1px solid #384b55; text-align: left; vertical-align: top }
pre { padding: 0.8em; overflow-x: auto; background: #162128 }
</style>
"#;

/// The id by which a link reaches a heading, by GitHub's rule.
fn anchor(heading: &[Event]) -> String {
    let words = heading.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    let text = words.filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.to_lowercase().replace(' ', "-")),
        _ => None,
    });
    text.collect::<String>().replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

fn web_page(markdown: &str) -> String {
    let events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    let mut is_demo = false;
    let linked = events.iter().cloned().enumerate().map(|(index, mut event)| {
        match &mut event {
            // The demos are not built in, so their names are left as plain text.
            Event::Start(Tag::Link { dest_url, .. }) if dest_url.starts_with("demos/") => {
                (is_demo, event) = (true, Event::Text("".into()));
            }
            Event::End(TagEnd::Link) if is_demo => {
                (is_demo, event) = (false, Event::Text("".into()))
            }
            Event::Start(Tag::Heading { id, .. }) => {
                *id = Some(anchor(events.get(index..).unwrap_or_default()).into())
            }
            Event::Start(Tag::Link { dest_url, .. }) if !dest_url.contains("://") => {
                *dest_url = dest_url.replace(".md", ".html").into();
            }
            _ => {}
        }
        event
    });
    let mut page = String::from(HEAD);
    html::push_html(&mut page, linked);
    page
}

/// Writes the manual into the library, and returns its first page.
pub(crate) fn write(library: &Library) -> Result<PathBuf> {
    let folder = library.folder("manual")?;
    let (docs, first) = (folder.join("docs"), folder.join("README.html"));
    files::make_folder(&docs)?;
    for (name, bytes) in DOCS {
        match name.strip_suffix(".md") {
            Some(stem) => {
                let page = web_page(&String::from_utf8_lossy(bytes));
                files::write_whole(&docs.join(format!("{stem}.html")), page.as_bytes())?;
            }
            None => files::write_whole(&docs.join(name), bytes)?,
        }
    }
    files::write_whole(&folder.join("LICENSE"), LICENCE)?;
    files::write_whole(&first, web_page(README).as_bytes()).map(|()| first)
}

#[test]
fn every_link_leads_to_a_page_a_heading_or_a_picture() {
    let home = tempfile::tempdir().unwrap();
    let first = write(&Library { home: Some(home.path().into()) }).unwrap();
    let docs = first.with_file_name("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut count, mut broken) = (0, Vec::new());
    for page in docs.chain([first]).filter(|path| path.extension().unwrap() == "html") {
        let text = std::fs::read_to_string(&page).unwrap();
        let starts = ["href=\"", "src=\""].into_iter().flat_map(|start| text.split(start).skip(1));
        for link in
            starts.map(|rest| rest.split('"').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading =
                || std::fs::read_to_string(&target).unwrap().contains(&format!("id=\"{heading}\""));
            if !(target.is_file() && (heading.is_empty() || has_heading())) {
                broken.push(format!("{link} in {}", page.display()));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty() && count > 30, "{broken:#?}");
}
