package dev.quiesce.cache;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the waits that could never end. Guarded by the lock.
 *
 * <p>A thread that waits inside a read, a loader or a disposer <i>owns</i> that entry: it cannot close, or finish loading,
 * until the wait ends. There are two ways to be stuck. Waiters own every place, or each of a ring of waiters needs an entry
 * that the next one owns. Either can only come about as one more owner begins to wait, so that is the one to fail.
 *
 * <p>A {@code Retained} can pass between threads, and so has no owner. A wait for one ends with its time limit.
 */
final class Deadlocks<K, V> {
    /** The waiting owners of each entry, by its id. */
    private final Map<Integer, Set<BlockingMiss<K, V>>> owners = new HashMap<>();

    /** Notes that a miss is about to wait. If it never could stop, this notes nothing and returns the reason. */
    @Nullable
    String add(BlockingMiss<K, V> miss, int maximumOpen) {
        if (miss.inside.length == 0) {
            return null;
        }
        for (int id : miss.inside) {
            owners.computeIfAbsent(id, none -> new HashSet<>()).add(miss);
        }
        String reason = null;
        if (waitsForItself(miss)) {
            reason = "It needs a value to close, or a load to end, and that needs the caller's own read, loader or"
                    + " disposer to return. Finish the outer call first, or use allowOverlap() if the key's old value is in"
                    + " the way; to retain that value does not help";
        } else if (owners.size() >= maximumOpen) {
            reason = "All " + maximumOpen
                    + " places belong to reads and loaders that are themselves waiting, the caller's"
                    + " among them; raise maximumOpen, which has to cover all that callers read or retain at once";
        }
        if (reason != null) {
            remove(miss);
        }
        return reason;
    }

    /** Notes that a miss no longer waits, if it did. */
    void remove(BlockingMiss<K, V> miss) {
        for (int id : miss.inside) {
            Set<BlockingMiss<K, V>> waiting = owners.get(id);
            if (waiting != null && waiting.remove(miss) && waiting.isEmpty()) {
                owners.remove(id);
            }
        }
    }

    int placesOfWaiters() {
        return owners.size();
    }

    private boolean waitsForItself(BlockingMiss<K, V> start) {
        Set<Integer> followed = new HashSet<>();
        Deque<BlockingMiss<K, V>> reached = new ArrayDeque<>();
        for (BlockingMiss<K, V> miss = start; miss != null; miss = reached.poll()) {
            Load<K, V> load = miss.load;
            Integer needed = load == null ? null : load.neededId();
            Set<BlockingMiss<K, V>> inTheWay = needed == null ? null : owners.get(needed);
            if (inTheWay != null && followed.add(needed)) {
                if (inTheWay.contains(start)) {
                    return true;
                }
                reached.addAll(inTheWay);
            }
        }
        return false;
    }
}
