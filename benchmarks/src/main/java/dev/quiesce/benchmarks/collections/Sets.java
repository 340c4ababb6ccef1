package dev.quiesce.benchmarks.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.collections.HarrisMichaelSet;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;

/** The sorted collections. */
final class Sets {
    /** Enough to ride out two stalls without making {@code add} wait. */
    private static final int RESERVE_FOR_STALLS = 1 << 22;

    private static final Long ABSENT = -1L;

    private Sets() {}

    /** The capacity is ample, because keys that racing threads are adding or removing count against it. */
    static Structure list(ReclamationDomain domain, int keys) {
        HarrisMichaelSet set = new HarrisMichaelSet(domain, keys + 1024, RESERVE_FOR_STALLS);
        return new Adapter(set::contains, set::add, set::remove);
    }

    /** Boxing a key costs less than fetching a box that was made in advance, which would miss the cache. */
    static Structure jdkMap() {
        ConcurrentSkipListMap<Long, Long> map = new ConcurrentSkipListMap<>();
        return new Adapter(
                key -> map.getOrDefault(key, ABSENT) == key,
                key -> map.putIfAbsent(key, key) == null,
                key -> map.remove(key) != null) {
            @Override
            public long scan(long from, long to) {
                long[] found = {0};
                map.subMap(from, true, to, true).forEach((key, value) -> found[0] += key.equals(value) ? 1 : 0);
                return found[0];
            }
        };
    }

    static Structure jdk() {
        Set<Long> set = new ConcurrentSkipListSet<>();
        return new Adapter(set::contains, set::add, set::remove);
    }
}
