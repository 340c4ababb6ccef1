package dev.quiesce.benchmarks.containers;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Counted;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.cache.ResourceCache;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Bounded caches, each reduced to a read: get or load the key's value, read a field, and let go. */
final class Caches {
    static final String PEER = "caffeine-refcounted";
    static final String FLOOR = "caffeine";

    /** Longer than a run, so that expiry costs its bookkeeping and evicts nothing. */
    private static final Duration LIFETIME = Duration.ofMinutes(10);

    private Caches() {}

    /**
     * What a cache is built with.
     *
     * @param maximumOpen which only ours has
     * @param expiry "none", "write" or "access"
     */
    record Settings(int maximumSize, int maximumOpen, String expiry) {
        static Settings ofSize(int maximumSize) {
            return new Settings(maximumSize, Integer.MAX_VALUE, "none");
        }
    }

    static ToIntFunction<Integer> create(Contestant contestant, Settings settings) {
        if (contestant.domain != null) {
            return ours(contestant.domain, settings);
        }
        return contestant.subject.equals(PEER) ? referenceCounted(settings) : unprotected(settings);
    }

    private static ToIntFunction<Integer> ours(ReclamationDomain domain, Settings settings) {
        ResourceCache.Builder<Integer, Payload> builder = ResourceCache.builder(
                        domain, (Integer key) -> new Payload(), Payload::close)
                .maximumSize(settings.maximumSize())
                .maximumOpen(settings.maximumOpen());
        ResourceCache<Integer, Payload> cache = withExpiry(
                        settings, builder, builder::expireAfterWrite, builder::expireAfterAccess)
                .build();
        return key -> cache.read(key, Payload::value);
    }

    private static Caffeine<Object, Object> caffeine(Settings settings) {
        Caffeine<Object, Object> builder = Caffeine.newBuilder().maximumSize(settings.maximumSize());
        return withExpiry(settings, builder, builder::expireAfterWrite, builder::expireAfterAccess);
    }

    private static <B> B withExpiry(
            Settings settings, B builder, Function<Duration, B> afterWrite, Function<Duration, B> afterAccess) {
        return switch (settings.expiry()) {
            case "none" -> builder;
            case "write" -> afterWrite.apply(LIFETIME);
            case "access" -> afterAccess.apply(LIFETIME);
            default -> throw new IllegalArgumentException("expiry must be none, write or access: " + settings.expiry());
        };
    }

    private static ToIntFunction<Integer> referenceCounted(Settings settings) {
        LoadingCache<Integer, Counted> cache =
                caffeine(settings).evictionListener(Caches::release).build(key -> new Counted());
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

    private static ToIntFunction<Integer> unprotected(Settings settings) {
        LoadingCache<Integer, Payload> cache = caffeine(settings).build(key -> new Payload());
        return key -> cache.get(key).value();
    }
}
