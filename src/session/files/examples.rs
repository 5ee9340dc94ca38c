//! The knowledge bases of `sessions/`, built into the binary so that they load by name.

macro_rules! examples {
    ($($name:literal: $about:literal,)+) => {
        /// Each example's name, subject and text.
        pub(crate) const EXAMPLES: &[(&str, &str, &str)] =
            &[$(($name, $about, include_str!(concat!("../../../sessions/", $name, ".ron")))),+];
    };
}

examples! {
    "scholarship": "interview whoever is not known to be eligible or ineligible",
    "innocence": "the presumption of innocence",
    "closed-world": "two closed-world rules, and two world views",
    "murphy": "Murphy's law, and recursion through M",
    "critical-edges": "the edges that every Hamiltonian cycle takes",
    "new-edges": "add edges so that few are critical",
    "least-model": "does a theory have a least model?",
    "diagnosis": "which part is broken, and what to test next",
    "battleship": "where to shoot next, by the shares of answer sets",
    "missing-data": "certain and possible answers from a table with gaps",
    "tweety": "birds fly by default",
    "sentinel": "what is possible, and what is merely permitted",
    "conformant-plan": "one plan that works from every initial state",
    "shortest-plan": "the shortest such plan, by #require and a cost",
    "counterfeit": "a plan that senses: find the heavy coin in two weighings",
    "cost-and-risk": "a choice that weighs a cost against a risk",
}
