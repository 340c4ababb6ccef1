package dev.quiesce.stress.collections;

import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.collections.ValueView;
import dev.quiesce.stress.torture.Item;
import dev.quiesce.stress.torture.Pool;
import dev.quiesce.stress.torture.Violation;
import dev.quiesce.stress.torture.Visit;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * An item is in the map under its handle, and belongs to whoever removes that key. Each write also adds a key, or in
 * every other wave removes one, so that the tables keep growing and shrinking. Readers hold views of landmarks: keys that
 * never leave, whose values are replaced all the time and repeat one stamp from end to end.
 */
final class OffHeapMapSubject extends CollectionSubject {
    private static final int LANDMARKS = 4;
    private static final int WAVE = 1024;
    private static final int LONGEST_VALUE = 24;
    private static final byte[] EMPTY = {};

    private final Pool pool;
    private final OffHeapMap map;
    private final AtomicLong writes = new AtomicLong();

    OffHeapMapSubject(ReclamationDomain domain, Pool pool) {
        super(domain);
        this.pool = pool;
        // Under hazard pointers no reader can hold up a small map, whose writers must then keep sifting its garbage.
        this.map = new OffHeapMap(domain, domain instanceof HazptrDomain ? 256 << 10 : 1L << 30);
        for (int landmark = 0; landmark < LANDMARKS; landmark++) {
            stamp(landmark, 0);
        }
    }

    @Override
    void add(Item item, SplittableRandom random) {
        require(map.putIfAbsent(key(item.handle()), EMPTY), "a key that had been removed was still in the map");
        churn(random);
    }

    private void churn(SplittableRandom random) {
        long write = writes.getAndIncrement();
        byte[] ballast = key(Pool.SIZE + write % WAVE);
        if (write / WAVE % 2 == 0) {
            map.put(ballast, ballast);
        } else {
            map.remove(ballast);
        }
        stamp(random.nextInt(LANDMARKS), random.nextInt(Integer.MAX_VALUE));
    }

    private void stamp(int landmark, long version) {
        long stamp = version * LANDMARKS + landmark;
        ByteBuffer value = ByteBuffer.allocate(lengthOf(stamp));
        while (value.hasRemaining()) {
            value.putLong(stamp);
        }
        map.put(key(~landmark), value.array());
    }

    @Override
    void visit(Visit visit) {
        int landmark = visit.random().nextInt(LANDMARKS);
        try (Guard guard = domain.enter()) {
            ValueView view = map.get(guard, key(~landmark));
            if (view == null) {
                throw new Violation("a key that never left was not found");
            }
            long stamp = view.getLong(0);
            require(stamp % LANDMARKS == landmark && view.length() == lengthOf(stamp), "a view showed another entry");
            long handle = visit.random().nextInt(Pool.SIZE);
            if (map.remove(key(handle))) {
                visit.use(pool.item(handle));
                pool.item(handle).close();
            }
            for (int offset = 0; offset < view.length(); offset += Long.BYTES) {
                require(view.getLong(offset) == stamp, "a view changed while its guard was open");
            }
        } catch (IndexOutOfBoundsException wild) {
            throw new Violation("a lookup read a length or a link from memory that had been reused");
        }
    }

    @Override
    void removeOne(SplittableRandom random) {
        churn(random);
    }

    @Override
    void finish() {
        for (long handle = 0; handle < Pool.SIZE; handle++) {
            if (map.remove(key(handle))) {
                pool.item(handle).close();
            }
        }
        map.clear();
        require(map.size() == 0 && map.stats().usedBytes() == 0, "the map's counts are not 0 after clear");
        map.close();
    }

    private static int lengthOf(long stamp) {
        return Long.BYTES * (int) (1 + stamp % LONGEST_VALUE);
    }

    private static byte[] key(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }
}
