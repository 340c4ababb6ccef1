package dev.quiesce.benchmarks.containers;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Counted;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.cache.ResourceCache;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Bounded caches, each reduced to a read: get or load the key's value, read a field, and let go. */
final class Caches {
    static final String PEER = "caffeine-refcounted";
    static final String FLOOR = "caffeine";

    private Caches() {}

    /** Only ours has a {@code maximumOpen}. */
    static ToIntFunction<Integer> create(Contestant contestant, int maximumSize, int maximumOpen) {
        if (contestant.domain != null) {
            return ours(contestant.domain, maximumSize, maximumOpen);
        }
        return contestant.subject.equals(PEER) ? referenceCounted(maximumSize) : unprotected(maximumSize);
    }

    private static ToIntFunction<Integer> ours(ReclamationDomain domain, int maximumSize, int maximumOpen) {
        ResourceCache<Integer, Payload> cache = ResourceCache.builder(
                        domain, (Integer key) -> new Payload(), Payload::close)
                .maximumSize(maximumSize)
                .maximumOpen(maximumOpen)
                .build();
        return key -> cache.read(key, Payload::value);
    }

    private static ToIntFunction<Integer> referenceCounted(int maximumSize) {
        LoadingCache<Integer, Counted> cache = Caffeine.newBuilder()
                .maximumSize(maximumSize)
                .evictionListener(Caches::release)
                .build(key -> new Counted());
        return key -> {
            Counted found;
            do {
                found = cache.get(key);
            } while (!found.tryRetain());
            try {
                return found.value();
            } finally {
                found.release();
            }
        };
    }

    private static void release(@Nullable Integer key, @Nullable Counted evicted, RemovalCause cause) {
        if (evicted != null) {
            evicted.release();
        }
    }

    private static ToIntFunction<Integer> unprotected(int maximumSize) {
        LoadingCache<Integer, Payload> cache =
                Caffeine.newBuilder().maximumSize(maximumSize).build(key -> new Payload());
        return key -> cache.get(key).value();
    }
}
