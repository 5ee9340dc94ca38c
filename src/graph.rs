//! Compact adjacency lists, and their strongly connected components.

use petgraph::graph::{DiGraph, NodeIndex};

/// For each key, a list of numbers.
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Collects the `(key, item)` pairs that `pairs` reports; it is called twice.
    pub fn collect(keys: usize, pairs: impl Fn(&mut dyn FnMut(usize, usize))) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs(&mut |key, _| starts[key + 2] += 1);
        for key in 0..keys {
            starts[key + 2] += starts[key + 1];
        }
        let mut items = vec![0; starts[keys + 1] as usize];
        pairs(&mut |key, item| {
            items[starts[key + 1] as usize] = item as u32;
            starts[key + 1] += 1;
        });
        Self { starts, items }
    }

    /// Where the list of a key lies, for [`Self::at`]. This does not keep the lists borrowed.
    #[inline]
    pub fn positions(&self, key: usize) -> std::ops::Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }

    #[inline]
    pub fn at(&self, position: usize) -> usize {
        self.items[position] as usize
    }

    pub fn get(&self, key: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.items[self.positions(key)].iter().map(|&item| item as usize)
    }
}

/// The strongly connected components of a graph whose edges lead from a vertex to what it needs.
pub(crate) struct Sccs {
    /// The component of each vertex. A component needs only itself and lower ones.
    pub of: Vec<u32>,
    pub members: Lists,
    pub count: usize,
}

impl Sccs {
    pub fn new(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(vertices, vertices);
        for _ in 0..vertices {
            graph.add_node(());
        }
        for (from, to) in edges {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        let (mut of, mut count) = (vec![0; vertices], 0);
        // Tarjan's algorithm recurses along paths, which can be as long as the graph.
        stacker::maybe_grow((1 << 20) + 512 * vertices, (2 << 20) + 512 * vertices, || {
            petgraph::algo::TarjanScc::new().run(&graph, |component| {
                component.iter().for_each(|vertex| of[vertex.index()] = count);
                count += 1;
            });
        });
        let count = count as usize;
        let members =
            Lists::collect(count, |add| of.iter().enumerate().for_each(|(vertex, &scc)| add(scc as usize, vertex)));
        Self { of, members, count }
    }
}
