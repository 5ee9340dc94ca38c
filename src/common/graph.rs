//! Compact adjacency lists, and their strongly connected components.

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
    /// Tarjan's algorithm, without recursion: paths can be as long as the graph.
    pub fn new(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let edges: Vec<(u32, u32)> = edges.into_iter().map(|(from, to)| (from as u32, to as u32)).collect();
        let needs = Lists::collect(vertices, |add| {
            for &(from, to) in &edges {
                add(from as usize, to as usize);
            }
        });
        // For a vertex on `stack`, the lowest position there that it is known to reach.
        let mut lowest = vec![UNSEEN; vertices];
        let mut of = vec![UNSEEN; vertices];
        let mut count = 0;
        let mut stack = Vec::new();
        let mut path = Vec::new();
        for root in 0..vertices {
            let mut entering = Some(root).filter(|&root| lowest[root] == UNSEEN);
            loop {
                if let Some(vertex) = entering.take() {
                    lowest[vertex] = stack.len() as u32;
                    path.push((vertex, stack.len(), needs.positions(vertex)));
                    stack.push(vertex);
                }
                let Some((vertex, position, unvisited)) = path.last_mut() else { break };
                if unvisited.start < unvisited.end {
                    let next = needs.at(unvisited.end - 1);
                    if lowest[next] == UNSEEN {
                        entering = Some(next);
                        continue;
                    }
                    if of[next] == UNSEEN {
                        lowest[*vertex] = lowest[*vertex].min(lowest[next]);
                    }
                    unvisited.end -= 1;
                    continue;
                }
                if lowest[*vertex] as usize == *position {
                    for member in stack.drain(*position..) {
                        of[member] = count;
                    }
                    count += 1;
                }
                path.pop();
            }
        }
        let count = count as usize;
        let members = Lists::collect(count, |add| {
            for (vertex, &scc) in of.iter().enumerate() {
                add(scc as usize, vertex);
            }
        });
        Self { of, members, count }
    }
}
