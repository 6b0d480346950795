//! Makes equal bodies, and equal sets, one allocation. What is built from a body is cached by its address,
//! so it is then built once too.

use std::collections::HashMap;
use std::sync::Arc;

use super::data::{Program, Project};
use crate::body::{Body, BodySet};

#[derive(Default)]
pub(super) struct Sharing {
    /// By the bits of their pitch, which few bodies have in common.
    bodies: HashMap<u64, Vec<Arc<Body>>>,
    sets: Vec<BodySet>,
}

impl Sharing {
    /// Begins with the sets of `project`.
    pub fn with(project: &Project) -> Self {
        let mut sharing = Self::default();
        for patch in project.set_list.iter().filter_map(Program::sound).chain([&project.sound]) {
            sharing.set(patch.set.clone());
        }
        sharing
    }

    /// The first body seen that equals `body`.
    pub fn body(&mut self, body: &Arc<Body>) -> Arc<Body> {
        let alike = self.bodies.entry(body.pitch().to_bits()).or_default();
        let known = alike.iter().find(|known| Arc::ptr_eq(known, body));
        known.or_else(|| alike.iter().find(|known| *known == body)).cloned().unwrap_or_else(|| {
            alike.push(body.clone());
            body.clone()
        })
    }

    /// The first set seen that equals `set`.
    pub fn set(&mut self, set: BodySet) -> BodySet {
        let mut shared = set.clone();
        for (index, member) in set.members().iter().enumerate() {
            let body = self.body(&member.body);
            if !Arc::ptr_eq(&body, &member.body) {
                shared.replace(index, body);
            }
        }
        self.sets.iter().find(|known| **known == shared).cloned().unwrap_or_else(|| {
            self.sets.push(shared.clone());
            shared
        })
    }
}
