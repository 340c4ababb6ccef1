package dev.quiesce.benchmarks.offheap;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.collections.ValueView;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** A map of 8-byte keys, reduced to what the benchmarks do to it. */
interface ByteMap {
    /** What {@link #read} returns for an absent key. No value starts with it. */
    long ABSENT = -1;

    VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    /** Returns the first eight bytes of the key's value. */
    long read(long key);

    void write(long key, byte[] value);

    long size();

    /** Returns the same map, with any scratch space that the calling thread needs for itself. */
    default ByteMap forThisThread() {
        return this;
    }

    /** One thread's use of an {@link OffHeapMap}, with an array in which it spells each key. */
    final class Ours implements ByteMap {
        /** Keeps the array off the cache lines of other threads' arrays, even once a collection has moved them together. */
        private static final int KEYS = 16;

        private final ReclamationDomain domain;
        private final OffHeapMap map;
        private final byte[][] keys = new byte[KEYS][Long.BYTES];
        private final byte[] spelled = keys[KEYS / 2];

        Ours(ReclamationDomain domain, OffHeapMap map) {
            this.domain = domain;
            this.map = map;
        }

        @Override
        public ByteMap forThisThread() {
            return new Ours(domain, map);
        }

        @Override
        public long read(long key) {
            try (Guard guard = domain.enter()) {
                ValueView view = map.get(guard, spell(key));
                return view == null ? ABSENT : view.getLong(0);
            }
        }

        @Override
        public void write(long key, byte[] value) {
            map.put(spell(key), value);
        }

        @Override
        public long size() {
            return map.size();
        }

        private byte[] spell(long key) {
            LONGS.set(spelled, 0, key);
            return spelled;
        }
    }
}
