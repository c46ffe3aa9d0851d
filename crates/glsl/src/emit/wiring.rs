//! Matches the outputs of one stage with the inputs of the next, and packs them into Vulkan locations.

use super::constant_lanes::{self, Lanes};
use crate::api::{Stage, Target, Variant};
use crate::ir::{Builtin, ExprId, Flags, Origin, Storage, Variable};
use crate::link::{Leaf, LinkedStage, Program, leaves};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Wires can share a location only if they are of one kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    pub patch: bool,
    pub stream: u32,
    /// How the fragment stage interpolates it. `None` means that it travels as raw words.
    pub interpolation: Option<Flags>,
}

/// The words of a wire that fall in one location. Each piece is a Vulkan variable.
#[derive(Clone, Copy)]
pub struct Piece {
    pub location: u32,
    pub component: u32,
    pub first_word: u32,
    pub words: u32,
}

#[derive(Clone, Copy)]
pub struct Recording {
    pub buffer: u32,
    pub offset: u32,
    pub stride: u32,
}

/// One vector that leaves a stage.
pub struct Wire {
    pub global: usize,
    pub leaf: u32,
    /// How many words travel, which the constant ones do not.
    pub words: u32,
    pub constants: Lanes,
    pub kind: Kind,
    pub recording: Option<Recording>,
    pub pieces: SmallVec<[Piece; 2]>,
}

#[derive(Default)]
pub struct Wiring {
    pub wires: Vec<Wire>,
    /// The wire of each vector of each output, by global and leaf.
    pub by_output: FxHashMap<(usize, u32), usize>,
    /// The same for inputs. The flag selects the back colour.
    pub by_input: FxHashMap<(usize, u32, bool), usize>,
    /// The constants in the producer's `main` that now belong to the consumer.
    pub moved_constants: Vec<ExprId>,
}

/// Whether a built-in travels as an ordinary varying.
pub fn is_wired(builtin: Builtin) -> bool {
    builtin.is_vertex_member() && builtin != Builtin::Position
}

/// The output that feeds an input, by name. For a colour of the fragment stage, `back` selects the face.
fn source(producer: &LinkedStage, input: &Variable, back: bool) -> Option<usize> {
    let builtin = input.builtin.map(|builtin| match (builtin, back) {
        (Builtin::Color, false) => Builtin::FrontColor,
        (Builtin::Color, true) => Builtin::BackColor,
        (Builtin::SecondaryColor, false) => Builtin::FrontSecondaryColor,
        (Builtin::SecondaryColor, true) => Builtin::BackSecondaryColor,
        _ => builtin,
    });
    let same = |output: &Variable| {
        let named = output.name == input.name
            && output.block.is_some() == input.block.is_some()
            && producer.origin != Origin::Spirv;
        output.builtin == builtin && (builtin.is_some() || named) && output.is_patch() == input.is_patch()
    };
    producer.variables(Storage::Out).find(|entry| entry.1.active && same(&entry.1.variable)).map(|entry| entry.0)
}

impl Wiring {
    /// `recorded` is the program whose feedback captures this stage.
    pub fn new(
        producer: &LinkedStage,
        consumer: Option<&LinkedStage>,
        recorded: Option<&Program>,
        variant: &Variant,
        target: &Target,
    ) -> Result<Self, String> {
        let mut wiring = Self::default();
        if producer.stage >= Stage::Fragment {
            return Ok(wiring);
        }
        let outputs: FxHashMap<usize, Vec<Leaf>> =
            producer.variables(Storage::Out).map(|(index, global)| (index, leaves(&global.variable))).collect();
        if let Some(consumer) = consumer {
            wiring.connect(producer, consumer, &outputs, variant);
        }
        if producer.stage == Stage::TessControl {
            // The control stage's invocations read each other's outputs, so these exist even if nothing later does.
            let shared = producer
                .variables(Storage::Out)
                .filter(|entry| entry.1.active && entry.1.variable.builtin.is_none_or(is_wired));
            for (global, _) in shared {
                for (leaf, description) in (0..).zip(&outputs[&global]) {
                    wiring.wire(global, leaf, description, None);
                }
            }
        }
        for program in recorded.iter() {
            for capture in &program.captures {
                let index =
                    wiring.wire(capture.global, capture.leaf, &outputs[&capture.global][capture.leaf as usize], None);
                let buffer = program.reflection.feedback.buffers.iter().find(|buffer| buffer.binding == capture.buffer);
                let stride = buffer.map_or(0, |buffer| buffer.stride);
                wiring.wires[index].recording =
                    Some(Recording { buffer: capture.buffer, offset: capture.offset, stride });
            }
        }
        if !variant.capture_by_stores {
            wiring.leave_out_constants(producer);
        }
        // Vulkan counts the position too. Only for the vertex stage does GL allow a limit that leaves room for it.
        let limit = target.varying_locations - u32::from(producer.stage == Stage::Vertex);
        let needed = wiring.pack(target.varying_locations);
        if needed > limit {
            return Err(format!(
                "the outputs of the {} stage need {needed} locations, and the device has {limit}",
                producer.stage.name()
            ));
        }
        Ok(wiring)
    }

    /// The wire of an output, which is added if it is new.
    fn wire(&mut self, global: usize, leaf: u32, description: &Leaf, interpolation: Option<Flags>) -> usize {
        *self.by_output.entry((global, leaf)).or_insert_with(|| {
            let kind =
                Kind { patch: description.flags.contains(Flags::PATCH), stream: description.stream, interpolation };
            self.wires.push(Wire {
                global,
                leaf,
                words: description.words(),
                constants: Lanes::default(),
                kind,
                recording: None,
                pieces: SmallVec::new(),
            });
            self.wires.len() - 1
        })
    }

    fn connect(
        &mut self,
        producer: &LinkedStage,
        consumer: &LinkedStage,
        outputs: &FxHashMap<usize, Vec<Leaf>>,
        variant: &Variant,
    ) {
        let mut by_address = FxHashMap::default();
        for (global, _) in producer.variables(Storage::Out).filter(|entry| entry.1.active) {
            for (leaf, description) in (0u32..).zip(&outputs[&global]) {
                by_address.extend(
                    description.address.map(|address| ((address, description.flags & Flags::PATCH), (global, leaf))),
                );
            }
        }
        for (index, global) in consumer
            .variables(Storage::In)
            .filter(|entry| entry.1.active && entry.1.variable.builtin.is_none_or(is_wired))
        {
            let input = &global.variable;
            let is_color = matches!(input.builtin, Some(Builtin::Color | Builtin::SecondaryColor));
            for back in [false, true].into_iter().filter(|&back| !back || is_color && variant.two_sided_color) {
                let named = source(producer, input, back);
                for (leaf, wanted) in (0u32..).zip(leaves(input)) {
                    let placed = wanted
                        .address
                        .and_then(|address| by_address.get(&(address, wanted.flags & Flags::PATCH)).copied());
                    let Some((output, output_leaf)) = placed.or(named.map(|output| (output, leaf))) else { continue };
                    let Some(given) = outputs[&output].get(output_leaf as usize).filter(|given| given.stream == 0)
                    else {
                        continue;
                    };
                    let shaded_flat = is_color && variant.flat_shade && !wanted.flags.intersects(Flags::INTERPOLATION);
                    let interpolated =
                        consumer.stage == Stage::Fragment && !wanted.flags.contains(Flags::FLAT) && !shaded_flat;
                    let interpolation =
                        interpolated.then_some(wanted.flags & (Flags::NOPERSPECTIVE | Flags::CENTROID | Flags::SAMPLE));
                    let wire = self.wire(output, output_leaf, given, interpolation);
                    self.by_input.insert((index, leaf, back), wire);
                }
            }
        }
    }

    fn leave_out_constants(&mut self, producer: &LinkedStage) {
        let constants = constant_lanes::of_outputs(producer);
        // Reading a `sample` input is what turns sample shading on.
        let is_per_sample = |wire: &Wire| wire.kind.interpolation.is_some_and(|flags| flags.contains(Flags::SAMPLE));
        for wire in self.wires.iter_mut().filter(|wire| wire.recording.is_none() && !is_per_sample(wire)) {
            if let Some(constants) = constants.get(&wire.global) {
                wire.words -= constants.lanes.iter().flatten().count() as u32;
                wire.constants = constants.lanes;
                self.moved_constants.extend(&constants.sources);
            }
        }
    }

    /// Packs the wires with no gaps, and returns how many locations the fuller of the two spaces takes.
    fn pack(&mut self, limit: u32) -> u32 {
        let mut order: Vec<&mut Wire> = self.wires.iter_mut().collect();
        // Whole vectors go first, then pairs, so that few wires are split.
        order.sort_by_key(|wire| (wire.kind, wire.words % 4 != 0, wire.words % 2));
        let (mut next, mut kind, mut first_patch) = (0u32, None, None);
        for wire in &mut order {
            if kind.replace(wire.kind) != Some(wire.kind) {
                next = next.next_multiple_of(4);
            }
            if wire.kind.patch {
                first_patch.get_or_insert(next / 4);
            }
            let mut first_word = 0;
            while first_word < wire.words {
                let words = (wire.words - first_word).min(4 - next % 4);
                wire.pieces.push(Piece { location: next / 4, component: next % 4, first_word, words });
                (first_word, next) = (first_word + words, next + words);
            }
        }
        let total = next.div_ceil(4);
        let Some(first_patch) = first_patch.filter(|_| total > limit) else { return total };
        // Patch variables are counted apart, so they can start again from 0.
        for piece in order.into_iter().filter(|wire| wire.kind.patch).flat_map(|wire| &mut wire.pieces) {
            piece.location -= first_patch;
        }
        first_patch.max(total - first_patch)
    }
}
