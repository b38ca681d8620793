//! The part of an experiment that one start runs.

use tecton_suite::Run;

/// Some of an experiment's arms and services, by name. An empty list stands for all of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The arms to run.
    pub arms: Vec<String>,
    /// The services to run them on.
    pub services: Vec<String>,
}

impl Part {
    /// Whether the trials of this service and arm belong to it.
    pub fn holds(&self, service: &str, arm: &str) -> bool {
        self.has_service(service) && self.has_arm(arm)
    }

    pub(crate) fn has_arm(&self, name: &str) -> bool {
        self.arms.is_empty() || self.arms.iter().any(|arm| arm == name)
    }

    pub(crate) fn has_service(&self, name: &str) -> bool {
        self.services.is_empty() || self.services.iter().any(|service| service == name)
    }
}

/// A part, and the names in the whole experiment.
#[derive(Clone, Debug)]
pub struct Scope {
    pub part: Part,
    pub arms: Vec<String>,
    pub services: Vec<String>,
}

impl Scope {
    /// Adds to a part's `header` what other parts stored, in the experiment's order. `kept` has
    /// the service and the arm of each of their trials.
    pub fn merge(&self, header: &mut Run, earlier: Run, kept: &[(String, String)]) {
        for service in earlier.services {
            let is_new = header.services.iter().all(|it| it.name != service.name);
            if is_new && kept.iter().any(|(name, _)| *name == service.name) {
                header.services.push(service);
            }
        }
        for arm in earlier.arms {
            let is_new = header.arms.iter().all(|it| it.name != arm.name);
            if is_new && kept.iter().any(|(_, name)| *name == arm.name) {
                header.arms.push(arm);
            }
        }
        let place =
            |names: &[String], name: &str| names.iter().take_while(|it| *it != name).count();
        (header.services).sort_by_key(|service| place(&self.services, &service.name));
        header.arms.sort_by_key(|arm| place(&self.arms, &arm.name));
        if !kept.is_empty() {
            let others = earlier.command.lines().filter(|it| *it != header.command);
            header.command = Vec::from_iter(others.chain([&*header.command])).join("\n");
        }
    }
}
