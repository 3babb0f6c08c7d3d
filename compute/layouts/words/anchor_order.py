"""Order the words round the circle, so that each image's words are close together.

An order lists the word at each place. Its cost is equation 4.1 of Gao's thesis: for each image, the sum of the gaps
between its neighbouring words to the power q, without the largest gap.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...compiled import compiled, subroutine

_MOST_IMAGES, _ISLANDS, _POPULATION = 1500, 2, 24
_WORK, _FEWEST_TRIALS, _TRIALS_PER_PAIR = 3e8, 25_000, 200


Problem = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The images' distinct sets of words, as the arrays `starts`, `members`, `copies` and `powers`.

Word w is in the sets `members[starts[w] : starts[w + 1]]`. Set s occurs in `copies[s]` images, and a gap of g places
costs `powers[g]`.
"""


def order_cost(links: np.ndarray, order: np.ndarray, q: float = 2) -> float:
    """Return the cost of an order of words. `links` is a boolean array of shape (images, words)."""
    images, places = np.nonzero(links[:, order])
    firsts = np.flatnonzero(np.diff(images, prepend=-1))
    following = np.roll(places, -1)
    following[np.roll(firsts, -1) - 1] = places[firsts] + len(order)
    gaps = (following - places).astype(float) ** q
    return float(gaps.sum() - np.maximum.reduceat(gaps, firsts).sum())


def best_order(links: np.ndarray, q: float = 2, seed: int = 0) -> np.ndarray:
    """Search for a low-cost order of the words by a genetic algorithm and simulated annealing, in two threads.

    `links` is (images, words) bool, of which up to 1,500 images are used. Returns the word at each place.
    """
    count, rng = links.shape[1], np.random.default_rng(seed)
    several = links[links.sum(axis=1) > 1]
    if count < 4 or not len(several):
        return np.arange(count)
    sets, copies = np.unique(several[rng.permutation(len(several))[:_MOST_IMAGES]], axis=0, return_counts=True)
    words, members = np.nonzero(sets.T)
    starts, powers = np.searchsorted(words, np.arange(count + 1)), np.arange(count + 1.0) ** q
    problem = (starts, members.astype(np.uint32), copies.astype(float), powers)
    trials = int(min(max(_WORK / (len(members) + 3 * len(sets)), _FEWEST_TRIALS), _TRIALS_PER_PAIR * count**2))
    shuffled = (rng.permutation(count) for _ in range(_ISLANDS * _POPULATION))
    populations = np.array(list(shuffled)).reshape(_ISLANDS, _POPULATION, count)
    populations[:, :2] = _initial_orders(sets.T.astype(float) @ (sets * (copies / sets.sum(axis=1))[:, None]))

    def evolve(island: int) -> np.ndarray:
        population, island_rng = populations[island], np.random.default_rng([seed, island])
        fittest = _evolve(population, problem, trials // 5, island_rng)
        return _anneal(fittest, problem, trials - trials // 5, trials, island_rng)

    with ThreadPoolExecutor(_ISLANDS) as threads:
        orders = [*threads.map(evolve, range(_ISLANDS)), np.arange(count)]
    return min(orders, key=lambda order: order_cost(links, order, q))


def _initial_orders(together: np.ndarray) -> np.ndarray:
    """Return two starting orders from the words' co-occurrence: by a spectral embedding and by a dendrogram."""
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import squareform

    sizes = np.sqrt(np.maximum(together.sum(axis=1), 1e-9))
    affinity = together / sizes[:, None] / sizes
    vectors = np.linalg.eigh(affinity + 0.02 * np.outer(sizes, sizes) / (sizes @ sizes))[1]
    tree = linkage(squareform(1 - affinity, checks=False), "average", optimal_ordering=True)
    return np.array([np.argsort(np.arctan2(vectors[:, -2], vectors[:, -3])), leaves_list(tree)])


@compiled
def _evolve(population: np.ndarray, problem: Problem, generations: int, rng: np.random.Generator) -> np.ndarray:
    """Run a steady-state genetic algorithm on (size, words) orders, and return the fittest.

    In each generation, a child of two parents replaces the worst order if it is better, and no duplicate.
    """
    size, count = population.shape
    costs, child, seen = np.empty(size), np.empty(count, np.int64), np.empty((len(problem[2]), 3), np.int32)
    for number in range(size):
        _cross(population[number], population[number], True, child, rng)
        costs[number] = _cost(child, problem, seen)
    for _ in range(generations):
        mother, father = _tournament(costs, rng), _tournament(costs, rng)
        _cross(population[mother], population[father], mother == father, child, rng)
        _mutate(child, rng)
        cost = _cost(child, problem, seen)
        if cost < costs.max() and not (costs == cost).any():
            population[costs.argmax()], costs[costs.argmax()] = child, cost
    return population[costs.argmin()].copy()


@compiled
def _anneal(order: np.ndarray, problem: Problem, steps: int, schedule: int, rng: np.random.Generator) -> np.ndarray:
    """Improve an order by simulated annealing, over the last `steps` of a quadratic cooling `schedule`."""
    current, best, trial = order.copy(), order.copy(), order.copy()
    seen = np.empty((len(problem[2]), 3), np.int32)
    current_cost = best_cost = _cost(order, problem, seen)
    first_temperature = 0.08 * best_cost / len(order)
    for step in range(steps):
        _cross(current, current, True, trial, rng)
        _mutate(trial, rng)
        cost, temperature = _cost(trial, problem, seen), first_temperature * ((steps - step) / schedule) ** 2
        if cost <= current_cost - temperature * np.log(rng.random() + 1e-300):
            current, trial, current_cost = trial, current, cost
            if cost < best_cost:
                best, best_cost = current.copy(), cost
    return best


@subroutine
def _tournament(costs: np.ndarray, rng: np.random.Generator) -> int:
    """Return the index of the cheaper of two orders picked at random (tournament selection)."""
    first, second = int(rng.random() * len(costs)), int(rng.random() * len(costs))
    return second if costs[second] < costs[first] else first


@subroutine
def _cross(mother: np.ndarray, father: np.ndarray, is_clone: bool, child: np.ndarray, rng: np.random.Generator) -> None:
    """Fill `child` by order crossover: a stretch of the mother, and the rest as it follows in the father.

    A clone is the mother turned to a random start, which costs the same and moves the place of the next mutation.
    """
    count = len(child)
    start, length = int(rng.random() * count), 1 + int(rng.random() * (count - 1))
    for place in range(count if is_clone else length):
        child[place] = mother[(start + place) % count]
    if is_clone:
        return
    taken, joint = np.zeros(count, np.bool_), np.argmax(father == child[length - 1])
    for place in range(length):
        taken[child[place]] = True
    for place in range(count):
        word = father[(joint + place) % count]
        if not taken[word]:
            child[length] = word
            length += 1


@subroutine
def _mutate(order: np.ndarray, rng: np.random.Generator) -> None:
    """Mutate a random prefix of the order in place: swap its ends, reverse it, or rotate it."""
    kind, length = rng.random(), 2 + int(rng.random() ** 2 * (len(order) - 2))
    if kind < 0.2:
        order[0], order[length - 1] = order[length - 1], order[0]
    elif kind < 0.45:
        order[:length] = order[:length][::-1].copy()
    else:
        moved = 1 + int(rng.random() ** 3 * (length - 1))
        order[:length] = np.roll(order[:length], moved if kind < 0.72 else -moved)


@subroutine
def _cost(order: np.ndarray, problem: Problem, seen: np.ndarray) -> float:
    """Compute `order_cost` in one pass. `seen` is scratch space for each set's first and last place and largest gap."""
    starts, members, copies, powers = problem
    cost = 0.0
    seen[:, 0], seen[:, 2] = -1, 0
    for place in range(len(order)):
        for entry in range(starts[order[place]], starts[order[place] + 1]):
            word_set = members[entry]
            first = seen[word_set, 0]
            gap = place - seen[word_set, 1] if first >= 0 else 0
            cost += copies[word_set] * powers[np.uint32(gap)]
            seen[word_set, 0], seen[word_set, 1], seen[word_set, 2] = (
                first if first >= 0 else place,
                place,
                max(seen[word_set, 2], gap),
            )
    for word_set in range(len(copies)):
        gap = len(order) - seen[word_set, 1] + seen[word_set, 0]
        cost += copies[word_set] * (powers[gap] - powers[max(gap, seen[word_set, 2])])
    return cost
