//! The process's Vulkan devices. Each is opened at most once, and shared by EGL and GLX.

use std::ffi::CString;
use std::sync::{Arc, OnceLock};

use galena_frontend::backend::Capabilities;
use galena_frontend::features::{Limits, highest_version};
use galena_frontend::{Api, Version};
use galena_translate::{Adapter, AdapterKind, Device, Instance};

use super::process;

pub struct Gpu {
    instance: Arc<Instance>,
    index: usize,
    device: OnceLock<Option<Arc<Device>>>,
    /// The same as `GL_RENDERER`.
    pub renderer: CString,
}

static GPUS: OnceLock<Vec<Gpu>> = OnceLock::new();

impl Gpu {
    /// Best first. If `GALENA_DEVICE` is set, only those that it names. When there are none, the user is told why.
    pub fn all() -> &'static [Self] {
        GPUS.get_or_init(|| Self::find().inspect_err(|reason| process::report(reason)).unwrap_or_default())
    }

    pub fn open_devices() -> impl Iterator<Item = &'static Arc<Device>> {
        GPUS.get().into_iter().flatten().filter_map(|gpu| gpu.device.get()?.as_ref())
    }

    pub fn preferred() -> Option<&'static Self> {
        Self::all().first()
    }

    fn find() -> Result<Vec<Self>, String> {
        let instance = Instance::new().map_err(|error| error.to_string())?;
        process::watch_for_exit();
        let wanted = std::env::var_os("GALENA_DEVICE").unwrap_or_default().to_string_lossy().into_owned();
        let describe = |index: usize| {
            let renderer = CString::new(format!("Galena ({})", instance.adapters()[index].name)).unwrap_or_default();
            Self { instance: instance.clone(), index, device: OnceLock::new(), renderer }
        };
        Ok(instance.adapters_named(&wanted)?.into_iter().map(describe).collect())
    }

    pub fn adapter(&self) -> &Adapter {
        &self.instance.adapters()[self.index]
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.adapter().capabilities
    }

    pub fn is_software(&self) -> bool {
        self.adapter().kind == AdapterKind::Cpu
    }

    pub fn highest_version(&self, api: Api) -> Option<Version> {
        highest_version(self.capabilities(), api)
    }

    pub fn max_surface_size(&self) -> u32 {
        Limits::new(self.capabilities()).framebuffer_size
    }

    /// Opens the device if this is its first use. If that fails, the user is told why.
    pub fn device(&self) -> Option<&Arc<Device>> {
        let open = || {
            let device = Device::new(&self.instance, self.adapter());
            process::watch_for_exit();
            log::info!("using {}", self.capabilities().name);
            device.inspect_err(|error| process::report(error)).ok()
        };
        if process::is_exiting() { None } else { self.device.get_or_init(open).as_ref() }
    }
}
