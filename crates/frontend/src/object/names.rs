//! One of GL's name spaces.

use rustc_hash::FxHashMap;

/// The number by which a program knows an object.
pub type Name = u32;

/// Names below this index a vector. Programs may also pick huge names themselves, and those are hashed.
const DENSE_NAMES: Name = 1 << 18;

#[derive(Default)]
enum Slot<T> {
    #[default]
    Free,
    /// Handed out by `glGen*`, with no object behind it yet.
    Reserved,
    Live(T),
}

pub struct Names<T> {
    dense: Vec<Slot<T>>,
    sparse: FxHashMap<Name, Slot<T>>,
    freed: Vec<Name>,
    highest_generated: Name,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { dense: Vec::new(), sparse: FxHashMap::default(), freed: Vec::new(), highest_generated: 0 }
    }
}

#[cold]
#[inline(never)]
fn hashed<T>(sparse: &FxHashMap<Name, T>, name: Name) -> Option<&T> {
    sparse.get(&name)
}

#[cold]
#[inline(never)]
fn hashed_mut<T>(sparse: &mut FxHashMap<Name, T>, name: Name) -> Option<&mut T> {
    sparse.get_mut(&name)
}

impl<T> Names<T> {
    #[inline(always)]
    fn slot(&self, name: Name) -> Option<&Slot<T>> {
        self.dense.get(name as usize).or_else(|| hashed(&self.sparse, name))
    }

    fn replace(&mut self, name: Name, slot: Slot<T>) -> Slot<T> {
        if name >= DENSE_NAMES {
            let old =
                if matches!(slot, Slot::Free) { self.sparse.remove(&name) } else { self.sparse.insert(name, slot) };
            return old.unwrap_or_default();
        }
        if self.dense.len() <= name as usize {
            self.dense.resize_with(name as usize + 1, Slot::default);
        }
        std::mem::replace(&mut self.dense[name as usize], slot)
    }

    /// Reserves an unused name, never zero.
    pub fn generate(&mut self) -> Name {
        loop {
            let name = self.freed.pop().unwrap_or_else(|| {
                self.highest_generated += 1;
                self.highest_generated
            });
            if !self.is_taken(name) {
                self.replace(name, Slot::Reserved);
                return name;
            }
        }
    }

    /// `glGen*`.
    pub fn generate_all(&mut self, names: &mut [Name]) {
        names.fill_with(|| self.generate());
    }

    /// Whether the name is reserved or has an object.
    pub fn is_taken(&self, name: Name) -> bool {
        !matches!(self.slot(name), None | Some(Slot::Free))
    }

    #[inline(always)]
    pub fn get(&self, name: Name) -> Option<&T> {
        match self.slot(name)? {
            Slot::Live(object) => Some(object),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, name: Name) -> Option<&mut T> {
        match self.dense.get_mut(name as usize).or_else(|| hashed_mut(&mut self.sparse, name))? {
            Slot::Live(object) => Some(object),
            _ => None,
        }
    }

    pub fn insert(&mut self, name: Name, object: T) {
        self.replace(name, Slot::Live(object));
    }

    /// Frees the name, and returns its object if it had one.
    pub fn remove(&mut self, name: Name) -> Option<T> {
        if !self.is_taken(name) {
            return None;
        }
        if name != 0 && name <= self.highest_generated {
            self.freed.push(name);
        }
        match self.replace(name, Slot::Free) {
            Slot::Live(object) => Some(object),
            _ => None,
        }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.dense.iter_mut().chain(self.sparse.values_mut()).filter_map(|slot| match slot {
            Slot::Live(object) => Some(object),
            _ => None,
        })
    }
}
