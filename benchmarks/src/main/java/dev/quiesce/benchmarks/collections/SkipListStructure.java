package dev.quiesce.benchmarks.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.collections.SkipListMap;

/** The skip list, written as a user would write it for a structure of their own. */
// snippet: structure
public final class SkipListStructure implements Structure {
    private final SkipListMap map;

    public SkipListStructure(ReclamationDomain domain) {
        map = new SkipListMap(domain, 1L << 30);
    }

    @Override
    public boolean contains(long key) {
        return map.getOrDefault(key, -1) == key;
    }

    @Override
    public boolean insert(long key) {
        return map.putIfAbsent(key, key);
    }

    @Override
    public boolean remove(long key) {
        return map.remove(key);
    }
    // end snippet

    @Override
    public long scan(long from, long to) {
        long[] found = {0};
        map.forEach(from, to, (key, value) -> found[0] += key == value ? 1 : 0);
        return found[0];
    }

    @Override
    public void close() {
        map.close();
    }
}
