package dev.quiesce.benchmarks.offheap;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.collections.OffHeapMap;
import org.jspecify.annotations.Nullable;

/** One subject's map, and its domain if it has one. */
final class Contest implements AutoCloseable {
    final @Nullable ReclamationDomain domain;
    final @Nullable OffHeapMap ours;
    final ByteMap map;

    /** The subject is a strategy or a peer. */
    Contest(String subject, long capacity, int entries, boolean evicts) {
        if (ReclamationDomain.strategies().contains(subject)) {
            domain = ReclamationDomain.create(subject);
            ours = evicts ? OffHeapMap.evicting(domain, capacity) : new OffHeapMap(domain, capacity);
            map = new ByteMap.Ours(domain, ours);
        } else {
            domain = null;
            ours = null;
            map = Peers.named(subject, capacity, entries, evicts);
        }
    }

    /** Makes the calling thread a reader until it closes the result. */
    Player join() {
        return new Player(map.forThisThread(), domain == null ? null : new Participant(domain));
    }

    @Override
    public void close() {
        if (ours != null && domain != null) {
            ours.close();
            domain.close();
        }
    }

    /** One thread's use of the map. */
    record Player(ByteMap own, @Nullable Participant participant) implements AutoCloseable {
        /** Returns the map, for one operation. */
        ByteMap next() {
            if (participant != null) {
                participant.tick();
            }
            return own;
        }

        @Override
        public void close() {
            if (participant != null) {
                participant.close();
            }
        }
    }
}
