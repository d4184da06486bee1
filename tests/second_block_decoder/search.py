"""The search."""

from .noise import outputs
from .placing import place


def search(chain, words, starts, ends, z):
    """Return the z symbols that lead each column from its start to its end, or None."""
    w = words.w
    columns = sorted(range(w), key=starts.__getitem__)
    # Vertices that scaling drops keep their numbers, which decides where g starts.
    state = _State(_first_paths(words, z), [ends[j] for j in columns], chain.vertices)
    least, idle, random = state.strays, 0, outputs(0)
    while state.strays:
        state.move(next(random), z)
        least, idle = (state.strays, 0) if state.strays < least else (least, idle + 1)
        if idle == 4096 + 2 * w:
            return None
    found = dict(zip(columns, state.paths, strict=True))
    return [[state.vertices[v][-1] for v in found[j][1:]] for j in range(w)]


def _first_paths(words, z):
    levels, word = [words.spelling], words.sorted.tolist()
    for r in range(z):
        levels.append(place(word, levels[-1], r)[1])
    return zip(*levels, strict=True)


def _pick(x, shift, n):
    return (x >> shift & 0xFFFFFF) * n >> 24


class _State:
    """The paths and their groups. In here, a vertex is its index in `vertices`."""

    def __init__(self, paths, wants, vertices):
        number = {vertex: v for v, vertex in enumerate(vertices)}
        self.vertices = vertices
        self.paths = [[number[vertex] for vertex in path] for path in paths]
        self.wants = [number[vertex] for vertex in wants]
        self.groups, self.s = [[] for _ in vertices], [0] * len(vertices)
        self.index = []  # Where each path is in its group.
        for path, v in enumerate(self.wants):
            self.index.append(len(self.groups[v]))
            self.groups[v].append(path)
        self.strays = self.g = self.p = 0
        for path in range(len(wants)):
            self.refile(path)

    def is_stray(self, path):
        return self.paths[path][-1] != self.wants[path]

    def refile(self, path):
        v, i, stray = self.wants[path], self.index[path], self.is_stray(path)
        s = self.s[v]
        if stray == (i < s):
            return
        change, j = (1, s) if stray else (-1, s - 1)
        group = self.groups[v]
        group[i], group[j] = group[j], path
        self.index[group[i]], self.index[path] = i, j
        self.s[v] += change
        self.strays += change

    def move(self, x, z):
        groups, s = self.groups, self.s
        g = (self.g + 1) % len(s)
        while not s[g]:
            g = (g + 1) % len(s)
        a = groups[g][_pick(x, 40, s[g])]
        e, t = self.paths[a][-1], x & 7
        if t == 7 and self.is_stray(self.p):
            partner = self.p
        else:
            group = groups[g if t == 5 else e]
            partner = group[_pick(x, 16, s[e] if t < 5 else len(group))]
        self.g, self.p = g, a

        one, other = self.paths[a], self.paths[partner]
        first = (x >> 3 & 0x1FFF) * z >> 13
        for step in range(first, first + z):
            i = step % z
            if one[i] == other[i]:
                one[i:], other[i:] = other[i:], one[i:]
                self.refile(a)
                self.refile(partner)
                return
