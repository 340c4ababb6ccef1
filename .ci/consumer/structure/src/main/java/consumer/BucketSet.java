package consumer;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A hash set whose buckets are copied on each write. An old one is wiped, so reclaiming it early would lose keys. */
public final class BucketSet implements Structure {
    private static final int BUCKETS = 1 << 14;

    private final ReclamationDomain domain;
    private final List<AtomicReference<long[]>> buckets =
            Stream.generate(() -> new AtomicReference<>(new long[0])).limit(BUCKETS).toList();

    public BucketSet(ReclamationDomain domain) {
        this.domain = domain;
    }

    @Override
    public boolean contains(long key) {
        try (Guard guard = domain.enter()) {
            return Arrays.binarySearch(guard.protect(bucketOf(key)), key) >= 0;
        }
    }

    @Override
    public boolean insert(long key) {
        return change(key, true);
    }

    @Override
    public boolean remove(long key) {
        return change(key, false);
    }

    private boolean change(long key, boolean present) {
        AtomicReference<long[]> bucket = bucketOf(key);
        try (Guard guard = domain.enter()) {
            while (true) {
                long[] old = guard.protect(0, bucket);
                if (Arrays.binarySearch(old, key) >= 0 == present) {
                    return false;
                }
                LongStream changed = present
                        ? LongStream.concat(Arrays.stream(old), LongStream.of(key)).sorted()
                        : Arrays.stream(old).filter(other -> other != key);
                if (bucket.compareAndSet(old, changed.toArray())) {
                    domain.retire(old, keys -> Arrays.fill(keys, -1));
                    return true;
                }
            }
        }
    }

    private AtomicReference<long[]> bucketOf(long key) {
        return buckets.get((int) (key % BUCKETS));
    }
}
