//! What the contexts of a share group have in common, and the lock around it.
//!
//! The backend is among the shared things. All contexts of a group record into one stream of commands, so whatever
//! one of them does to a shared object is ordered before what another does next, with no work of ours.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::Dirty;
use crate::backend::{Backend, Capabilities, Notices};
use crate::buffer::Buffer;
use crate::context::ContextId;
use crate::legacy::LegacyObjects;
use crate::lock::{Guard, Lock, User};
use crate::object::{Garbage, Handle, Objects, Owned, Trash};
use crate::program::ProgramObjects;
use crate::sync::Syncs;
use crate::texture::TextureObjects;

pub struct Shared {
    pub buffers: Objects<Buffer>,
    /// How many buffers are mapped without `MAP_PERSISTENT_BIT`. While none is, a draw need not look.
    pub(crate) mapped_buffers: u32,
    pub textures: TextureObjects,
    pub programs: ProgramObjects,
    pub(crate) legacy: LegacyObjects,
    pub(crate) syncs: Syncs,
    /// Changes to shared objects, which the next draw of any context must act on.
    pub dirty: Dirty,
    /// The context that drew last. Any other starts with everything dirty.
    pub(crate) last_drawer: Option<ContextId>,
    pub trash: Trash,
    notices: Notices,
    pub backend: Box<dyn Backend>,
}

impl Shared {
    /// Ties a backend object to a Rust value: it is destroyed once the value is dropped.
    pub fn own<H: Handle>(&self, handle: H) -> Owned<H> {
        self.trash.own(handle)
    }

    #[inline(always)]
    fn is_tidy(&self) -> bool {
        self.trash.is_empty() && self.notices.is_empty()
    }

    /// Drops the objects that nothing refers to any more, and then whatever those held.
    #[cold]
    fn collect_garbage(&mut self) {
        while let Some(garbage) = self.trash.take() {
            match garbage {
                Garbage::Buffer(handle) => self.backend.destroy_buffer(handle),
                Garbage::Image(handle) => self.backend.destroy_image(handle),
                Garbage::Executable(handle) => self.backend.destroy_executable(handle),
                Garbage::Query(handle) => self.backend.destroy_query(handle),
                Garbage::Object => {
                    self.buffers.sweep();
                    self.textures.sweep();
                    self.legacy.programs.sweep();
                    self.programs.sweep();
                }
            }
            // The draw path may hold the handle.
            self.dirty |= garbage.invalidates();
        }
    }
}

#[derive(Clone)]
pub struct ShareGroup {
    shared: Arc<Lock<Shared>>,
    pub(crate) capabilities: Arc<Capabilities>,
}

impl ShareGroup {
    pub fn new(backend: Box<dyn Backend>) -> Self {
        let trash = Trash::default();
        let capabilities = backend.capabilities();
        let shared = Shared {
            buffers: Objects::new(&trash),
            mapped_buffers: 0,
            textures: TextureObjects::new(&trash),
            programs: ProgramObjects::new(&trash),
            legacy: LegacyObjects::new(&trash),
            syncs: Syncs::default(),
            dirty: Dirty::empty(),
            last_drawer: None,
            trash,
            notices: backend.notices(),
            backend,
        };
        Self { shared: Arc::new(Lock::new(shared)), capabilities }
    }
}

type HeldLock<'a> = OnceCell<Guard<'a, Shared>>;

pub struct Membership {
    group: ShareGroup,
    user: User<Shared>,
}

self_cell::self_cell! {
    /// A context's way to [`Shared`]. The first use in a command takes the lock and the end of the command releases
    /// it, so a command that touches only private state takes none.
    pub struct SharedAccess {
        owner: Membership,
        #[not_covariant]
        dependent: HeldLock,
    }
}

impl SharedAccess {
    pub(crate) fn to(group: &ShareGroup) -> Self {
        Self::new(Membership { group: group.clone(), user: group.shared.join() }, |_| OnceCell::new())
    }

    pub fn group(&self) -> &ShareGroup {
        &self.borrow_owner().group
    }

    /// Lets other contexts in. Call it before waiting or working for long; the next use locks again.
    #[inline]
    pub fn release(&mut self) {
        self.release_with(|_| {});
    }

    /// The same, unless there is garbage or a notice to deal with first.
    #[inline(always)]
    pub(crate) fn release_if_tidy(&mut self) -> bool {
        self.with_dependent_mut(
            #[inline(always)]
            |_, held| {
                let tidy = held.get().is_none_or(|shared| shared.is_tidy());
                if tidy {
                    held.take();
                }
                tidy
            },
        )
    }

    /// The same, first giving `hear` the backend's notices if the lock was held and there are any.
    #[inline(always)]
    pub(crate) fn release_with(&mut self, hear: impl FnOnce(&Notices)) {
        self.with_dependent_mut(
            #[inline(always)]
            |_, held| {
                if let Some(shared) = held.take()
                    && !shared.is_tidy()
                {
                    tidy_up(shared, hear);
                }
            },
        );
    }
}

#[cold]
#[inline(never)]
fn tidy_up(mut shared: Guard<Shared>, hear: impl FnOnce(&Notices)) {
    shared.collect_garbage();
    hear(&shared.notices);
}

impl Deref for SharedAccess {
    type Target = Shared;

    #[inline(always)]
    fn deref(&self) -> &Shared {
        self.with_dependent(|membership, held| match held.get() {
            Some(shared) => &**shared,
            None => {
                // This is `get_or_init`, which the standard library keeps out of line.
                drop(held.set(membership.user.lock()));
                &**held.get().expect("the lock was just taken")
            }
        })
    }
}

impl DerefMut for SharedAccess {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Shared {
        self.with_dependent_mut(
            #[inline(always)]
            |membership, held| {
                if held.get().is_none() {
                    *held = OnceCell::from(membership.user.lock());
                }
                &mut **held.get_mut().expect("the lock was just taken")
            },
        )
    }
}
