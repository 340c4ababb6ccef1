package dev.quiesce.stress.collections;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.collections.ValueView;
import dev.quiesce.stress.torture.Item;
import dev.quiesce.stress.torture.Violation;
import dev.quiesce.stress.torture.Visit;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A cache so small that every write evicts, and memory is reused within a few writes. No key is written twice, so only
 * eviction displaces an entry. Readers hold views of the latest keys, whose values repeat the key from end to end.
 */
final class OffHeapCacheSubject extends CollectionSubject {
    private static final int CAPACITY = 2048;
    private static final int LATEST = 16;
    private static final int LONGEST_VALUE = 24;

    private final OffHeapMap map;
    private final AtomicLong keys = new AtomicLong();
    private final AtomicLong stored = new AtomicLong();

    OffHeapCacheSubject(ReclamationDomain domain) {
        super(domain);
        this.map = OffHeapMap.evicting(domain, CAPACITY);
    }

    /** A cache may drop what it likes, so it cannot own the item. */
    @Override
    void add(Item item, SplittableRandom random) {
        item.close();
        removeOne(random);
    }

    @Override
    void removeOne(SplittableRandom random) {
        long key = keys.getAndIncrement();
        if (map.tryPut(repeated(key, Long.BYTES), repeated(key, lengthOf(key)))) {
            stored.incrementAndGet();
        }
    }

    @Override
    void visit(Visit visit) {
        long key = keys.get() - visit.random().nextInt(LATEST);
        try (Guard guard = domain.enter()) {
            ValueView view = map.get(guard, repeated(key, Long.BYTES));
            if (view != null) {
                require(view.length() == lengthOf(key), "a view showed another entry");
                for (int writes = visit.random().nextInt(LATEST); writes > 0; writes--) {
                    removeOne(visit.random());
                }
                visit.linger();
                for (int offset = 0; offset < view.length(); offset += Long.BYTES) {
                    require(view.getLong(offset) == key, "a view changed while its guard was open");
                }
            }
        } catch (IndexOutOfBoundsException wild) {
            throw new Violation("a lookup read a length or a link from memory that had been reused");
        }
    }

    @Override
    void finish() {
        OffHeapMap.Stats stats = map.stats();
        require(stats.entries() + stats.evictions() == stored.get(), "an entry left the cache uncounted");
        map.put(new byte[0], new byte[CAPACITY - 100]); // It fits only if no byte has been lost.
        map.close();
    }

    private static int lengthOf(long key) {
        return Long.BYTES * (int) (1 + key % LONGEST_VALUE);
    }

    private static byte[] repeated(long key, int length) {
        ByteBuffer bytes = ByteBuffer.allocate(length);
        while (bytes.hasRemaining()) {
            bytes.putLong(key);
        }
        return bytes.array();
    }
}
