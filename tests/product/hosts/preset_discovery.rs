//! A CLAP host's own browser lists the presets, and loads them.

use std::ffi::{CStr, CString};

use clack_extensions::preset_discovery::prelude::*;
use clack_host::prelude::*;

use crate::support::command::{Scratch, is_own_process};
use crate::support::daw::{Daw, ENTRY};
use crate::support::factory;
use crate::support::measure::above;

const MINE: &str = "format = 3\nname = 'Моя 鈴'\nbody = 'Bowl 4'\n[parameters]\nforce = 3\n";

#[derive(Default)]
struct Browser {
    endings: Vec<CString>,
    /// Each one's folder, or `None` for the plugin itself.
    locations: Vec<(Option<CString>, Flags)>,
    /// Each one's name, and the key that loads it.
    presets: Vec<(String, Option<CString>)>,
    plugins: Vec<CString>,
    errors: Vec<String>,
}

fn text(text: Option<&CStr>) -> String {
    text.unwrap().to_str().unwrap().into()
}

impl IndexerImpl for Browser {
    fn declare_filetype(&mut self, kind: FileType) -> Result<(), HostError> {
        self.endings.extend(kind.file_extension.map(CString::from));
        Ok(())
    }

    fn declare_location(&mut self, info: LocationInfo) -> Result<(), HostError> {
        let folder =
            if let Location::File { path } = info.location { Some(path.into()) } else { None };
        self.locations.push((folder, info.flags));
        Ok(())
    }

    fn declare_soundpack(&mut self, _: Soundpack) -> Result<(), HostError> {
        Ok(())
    }
}

impl MetadataReceiverImpl for Browser {
    fn on_error(&mut self, _: i32, message: Option<&CStr>) {
        self.errors.push(text(message));
    }

    fn begin_preset(&mut self, name: Option<&CStr>, key: Option<&CStr>) -> Result<(), HostError> {
        self.presets.push((text(name), key.map(CString::from)));
        Ok(())
    }

    fn add_plugin_id(&mut self, plugin: UniversalPluginId) {
        self.plugins.push(plugin.id.into());
    }

    fn set_soundpack_id(&mut self, _: &CStr) {}
    fn set_flags(&mut self, _: Flags) {}
    fn add_creator(&mut self, _: &CStr) {}
    fn set_description(&mut self, _: &CStr) {}
    fn set_timestamps(&mut self, _: Option<Timestamp>, _: Option<Timestamp>) {}
    fn add_feature(&mut self, _: &CStr) {}
    fn add_extra_info(&mut self, _: &CStr, _: &CStr) {}
}

/// Returns whether the plugin took the preset.
fn load(daw: &mut Daw, location: Location, key: Option<&CStr>) -> bool {
    let plugin = daw.instance.plugin_handle();
    plugin
        .get_extension::<PluginPresetLoad>()
        .unwrap()
        .load_from_location(&plugin, location, key)
        .is_ok()
}

#[test]
fn a_browser_lists_and_loads_the_factorys_presets_and_the_users() {
    // Discovery makes the user's folder, so it is given a home of its own where the system allows.
    let scratch = Scratch::new();
    let home = scratch.path("");
    if !is_own_process("a_browser_lists_and_loads", &[("HOME", &home), ("XDG_DATA_HOME", &home)]) {
        return;
    }
    let providers = ENTRY.get_factory::<PresetDiscoveryFactory>().unwrap();
    let (id, host) = (
        providers.get_provider_descriptor(0).unwrap().id().unwrap(),
        HostInfo::new("Rimsong tests", "", "", "1").unwrap(),
    );
    let mut provider = Provider::instantiate(Browser::default(), &ENTRY, id, &host).unwrap();
    let Browser { endings, locations, .. } = provider.indexer();
    let [(None, Flags::IS_FACTORY_CONTENT), (Some(folder), Flags::IS_USER_CONTENT)] =
        &locations[..]
    else {
        panic!("{locations:?}")
    };
    let folder = std::path::Path::new(folder.to_str().unwrap());
    assert!(endings[..] == [c"toml".to_owned()] && folder.is_dir() && folder.ends_with("presets"));
    let mut list = |location: Location| {
        let mut browser = Browser::default();
        provider.get_metadata(location, &mut browser);
        assert_eq!(browser.plugins, vec![c"org.rimsong.rimsong".to_owned(); browser.presets.len()]);
        browser
    };

    let (listed, mut daw) = (list(Location::Plugin).presets, Daw::new(""));
    assert_eq!(listed.len(), factory::preset_names().len());
    for (name, key) in listed {
        assert!(load(&mut daw, Location::Plugin, key.as_deref()), "{name}");
        let expected = Daw::new("").load(&factory::project(&name)).save();
        for field in ["preset", "body"] {
            assert_eq!(daw.save()["fields"][field], expected["fields"][field], "{name}");
        }
        assert_eq!(daw.save()["params"]["force"], expected["params"]["force"], "{name}");
    }

    scratch.write("моя чаша.toml", MINE);
    scratch.write("damaged.toml", MINE.replace("force", "farce"));
    let [mine, damaged] = ["моя чаша.toml", "damaged.toml"]
        .map(|name| CString::new(scratch.path(name).to_str().unwrap()).unwrap());
    assert_eq!(list(Location::File { path: &mine }).presets, [("Моя 鈴".into(), None)]);
    assert!(load(&mut daw, Location::File { path: &mine }, None));
    assert_eq!(daw.shown("Force"), "3.00 N");
    let before = daw.save();
    assert!(list(Location::File { path: &damaged }).errors[0].contains("farce"));
    assert!(!load(&mut daw, Location::File { path: &damaged }, None));
    assert!(
        !load(&mut daw, Location::Plugin, Some(c"No Such Bowl"))
            && !load(&mut daw, Location::Plugin, None)
    );
    assert_eq!(daw.save(), before);
}

#[test]
fn a_preset_from_the_host_sounds_as_its_project_and_leaves_the_players_settings() {
    let mut daw = Daw::new("Bend Range=7");
    assert!(load(daw.wait(0.01), Location::Plugin, Some(c"Carillon")));
    assert_eq!(daw.shown("Bend Range"), Daw::new("Bend Range=7").wait(0.01).shown("Bend Range"));
    let sound = daw.activate(48_000.0).on(60).run(0.3);
    let expected =
        Daw::new("").load(&factory::project("Carillon")).activate(48_000.0).on(60).run(0.3);
    above("the level", sound.level(), -40.0);
    assert_eq!(sound.first_difference(&expected), None);
}
