//! Objects that several contexts and containers can hold at once.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Garbage, Name, Names, Trash};

struct Graveyard {
    positions: Mutex<Vec<u32>>,
    trash: Trash,
}

struct Lifeline {
    position: u32,
    graveyard: Arc<Graveyard>,
}

impl Drop for Lifeline {
    fn drop(&mut self) {
        self.graveyard.positions.lock().push(self.position);
        self.graveyard.trash.put(Garbage::Object);
    }
}

/// Keeps a shared object alive, and indexes the [`Objects`] that holds it. Bindings and attachments are `Ref`s.
pub struct Ref<T> {
    name: Name,
    position: u32,
    lifeline: Arc<Lifeline>,
    object: PhantomData<fn() -> T>,
}

/// Indexes like a [`Ref`], and costs nothing to copy, but keeps nothing alive. Once its object is gone it must not be
/// used, and may equal the id of a new one.
pub struct Id<T>(u32, PhantomData<fn() -> T>);

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Ref<T> {
    #[inline]
    pub fn id(&self) -> Id<T> {
        Id(self.position, PhantomData)
    }
    /// Returns whether this named another object before.
    #[inline(always)]
    pub fn assign(&mut self, new: Self) -> bool {
        // Field by field: moving the whole of a value that was just written stalls the processor.
        (self.name, self.lifeline) = (new.name, new.lifeline);
        std::mem::replace(&mut self.position, new.position) != new.position
    }

    /// The name that the object was created with, even if it has been deleted since.
    pub fn name(&self) -> Name {
        self.name
    }

    /// How many `Ref`s to the object exist, counting the one that its name holds.
    pub fn holders(&self) -> usize {
        Arc::strong_count(&self.lifeline)
    }
}

/// What a binding query reports.
pub fn name_of<T>(binding: &Option<Ref<T>>) -> Name {
    binding.as_ref().map_or(0, Ref::name)
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { lifeline: self.lifeline.clone(), ..*self }
    }
}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl<T> Eq for Ref<T> {}

impl<T> std::fmt::Debug for Ref<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "object {}", self.name)
    }
}

/// All objects of one kind in a share group, with their names.
pub struct Objects<T> {
    pub names: Names<Ref<T>>,
    arena: Vec<Option<T>>,
    vacant: Vec<u32>,
    graveyard: Arc<Graveyard>,
}

impl<T> Objects<T> {
    pub fn new(trash: &Trash) -> Self {
        let graveyard = Arc::new(Graveyard { positions: Mutex::default(), trash: trash.clone() });
        Self { names: Names::default(), arena: Vec::new(), vacant: Vec::new(), graveyard }
    }

    /// Adds an object under `name`. Name zero makes one that only the returned `Ref` reaches, such as a default texture.
    pub fn create(&mut self, name: Name, object: T) -> Ref<T> {
        let position = self.vacant.pop().unwrap_or_else(|| {
            self.arena.push(None);
            self.arena.len() as u32 - 1
        });
        self.arena[position as usize] = Some(object);
        let lifeline = Arc::new(Lifeline { position, graveyard: self.graveyard.clone() });
        let reference = Ref { name, position, lifeline, object: PhantomData };
        if name != 0 {
            self.names.insert(name, reference.clone());
        }
        reference
    }

    #[inline]
    pub fn named(&self, name: Name) -> Option<&T> {
        Some(&self[self.names.get(name)?])
    }

    #[inline]
    pub fn named_mut(&mut self, name: Name) -> Option<&mut T> {
        self.arena[self.names.get(name)?.position as usize].as_mut()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.arena.iter_mut().flatten()
    }

    /// Drops the objects whose last `Ref` is gone.
    pub fn sweep(&mut self) {
        let dead = std::mem::take(&mut *self.graveyard.positions.lock());
        for position in dead {
            self.arena[position as usize] = None;
            self.vacant.push(position);
        }
    }
}

impl<T> Index<Id<T>> for Objects<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id<T>) -> &T {
        self.arena[id.0 as usize].as_ref().expect("a Ref keeps the object alive")
    }
}

impl<T> IndexMut<Id<T>> for Objects<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        self.arena[id.0 as usize].as_mut().expect("a Ref keeps the object alive")
    }
}

impl<T> Index<&Ref<T>> for Objects<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, reference: &Ref<T>) -> &T {
        &self[reference.id()]
    }
}

impl<T> IndexMut<&Ref<T>> for Objects<T> {
    #[inline(always)]
    fn index_mut(&mut self, reference: &Ref<T>) -> &mut T {
        &mut self[reference.id()]
    }
}
