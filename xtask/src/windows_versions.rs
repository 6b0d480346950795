//! Which version of Windows a function came with. A linker writes the same version into a file's header
//! whatever the file calls, and Windows refuses to load a file that imports a function it lacks.

/// The functions that came after Windows 10, version 1607, in the libraries that an archive may use. The
/// versions are from `SupportedOSPlatform` in Microsoft's Win32 metadata, which gives none for many functions.
const CAME_WITH: [(&str, &str); 5] = [
    (
        "10.1703",
        "ConvertAuxiliaryCounterToPerformanceCounter ConvertPerformanceCounterToAuxiliaryCounter \
        GetDialogControlDpiChangeBehavior GetDialogDpiChangeBehavior MapViewOfFileNuma2 OpenThemeDataForDpi \
        QueryAuxiliaryCounterFrequency SetDialogControlDpiChangeBehavior SetDialogDpiChangeBehavior \
        SetProcessDpiAwarenessContext UnmapViewOfFile2 WerRegisterAdditionalProcess WerRegisterCustomMetadata \
        WerRegisterExcludedMemoryBlock WerUnregisterAdditionalProcess WerUnregisterCustomMetadata \
        WerUnregisterExcludedMemoryBlock",
    ),
    (
        "10.1709",
        "DeleteEnclave EnumSystemGeoNames GetGeoInfoEx GetUserDefaultGeoName IsWow64GuestMachineSupported \
        LoadEnclaveImageW OpenCommPort QueryTraceProcessingHandle ReadDirectoryChangesExW SetUserGeoName \
        WerRegisterAppLocalDump WerUnregisterAppLocalDump",
    ),
    (
        "10.1803",
        "DwmGetUnmetTabRequirements GetCommPorts GetDpiFromDpiAwarenessContext GetSystemDpiForProcess \
        GetThreadDpiHostingBehavior GetWindowDpiHostingBehavior MapViewOfFile3 SetThreadDpiHostingBehavior",
    ),
    (
        "10.1809",
        "CreateSyntheticPointerDevice DestroySyntheticPointerDevice InjectSyntheticPointerInput",
    ),
    ("10.2004", "GetServiceDirectory GetServiceRegistryStateKey"),
];

/// The one of `functions` that came last, and its version as bundler.toml writes it. `None` if none is
/// known to have come after version 1607.
pub fn newest(functions: &[&str]) -> Option<(&'static str, &'static str)> {
    CAME_WITH.iter().rev().find_map(|(version, names)| {
        Some((names.split_whitespace().find(|name| functions.contains(name))?, *version))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_function_that_came_last_gives_the_version() {
        assert_eq!(newest(&["CloseHandle", "GetDpiForWindow", "MapViewOfFile"]), None);
        assert_eq!(
            newest(&["SetProcessDpiAwarenessContext", "GetSystemDpiForProcess", "CloseHandle"]),
            Some(("GetSystemDpiForProcess", "10.1803"))
        );
    }
}
