import collections, itertools, json, re
from fractions import Fraction
from java.lang import Thread
from java.util import ArrayList, Collections, Comparator


class ByLength(Comparator):
    def compare(self, a, b):
        return cmp((len(a), a), (len(b), b))


def collatz(n):
    while n != 1:
        yield n
        n = n // 2 if n % 2 == 0 else 3 * n + 1


words = re.findall(r"\w+", "the quick fox and the slow dog and the bird")
print json.dumps(collections.Counter(words), sort_keys=True)
print max((sum(1 for _ in collatz(n)), n) for n in xrange(1, 2000))
print sum(Fraction(1, n) for n in range(1, 30)), 7 ** 77, len(list(itertools.permutations(range(6))))
names = ArrayList(words)
sorter = Thread(lambda: Collections.sort(names, ByLength()))
sorter.start()
sorter.join()
print names
