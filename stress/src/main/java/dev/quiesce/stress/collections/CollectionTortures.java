package dev.quiesce.stress.collections;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.stress.Mode;
import dev.quiesce.stress.torture.Domains;
import dev.quiesce.stress.torture.Pool;
import dev.quiesce.stress.torture.Subject;
import dev.quiesce.stress.torture.Torture;
import dev.quiesce.stress.twin.Edit;
import dev.quiesce.stress.twin.Twin;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** The collections' rows among the torture runs and the twins. */
public final class CollectionTortures {
    private CollectionTortures() {}

    /** Returns a run for each collection, which takes the strategies in turn. */
    public static List<Torture> all() {
        return List.of(
                torture("stack", (domain, pool, random) -> new StackSubject(domain, poolCapacity(random))),
                torture("queue", (domain, pool, random) -> new QueueSubject(domain, poolCapacity(random))),
                torture("set", (domain, pool, random) -> new SetSubject(domain, pool)),
                torture("map", (domain, pool, random) -> new MapSubject(domain)),
                torture("reloadable", (domain, pool, random) -> new ReloadableSubject(domain, pool)),
                torture("cache", CacheSubject::new),
                torture("off-heap-map", (domain, pool, random) -> new OffHeapMapSubject(domain, pool)),
                torture("off-heap-cache", (domain, pool, random) -> new OffHeapCacheSubject(domain)));
    }

    /** Returns the collections with their nodes recycled at once, where they should be retired, or a fence left out. */
    public static List<Twin> twins() {
        Edit pooled = Edit.redirectCall("collections.NodePool.retire", "retire", AtOnce.class);
        Edit offHeap = Edit.redirectCall("collections.BlockPool.retire", "retireHandle", AtOnce.class);
        Edit era = Edit.redirectCall("collections.support.Retirement.retire", "retire", AtOnce.class);
        Edit held = Edit.redirectCall("support.cell.Cell.retire", "retire", AtOnce.class);
        // The flag's volatile store is a fence on x86, so the explicit one shows only when both are gone.
        Edit flag = Edit.releaseStore("collections.Cells.close", "closed");
        Edit fence = Edit.dropCall("collections.Cells.close", "fullFence");
        return List.of(
                twin("stack", pooled),
                twin("queue", pooled),
                twin("set", offHeap),
                twin("off-heap-map", era),
                twin("off-heap-cache", era),
                twin("reloadable", held),
                twin("cache", Edit.redirectCall("cache.Closer.handOverAll", "discard", AtOnce.class)),
                Twin.of("cache-watch", Mode.FULL, "race.cache", Edit.dropCall("cache.Entry.unlinkOrWatch", "watchIdle"))
                        .in("RELEASE_AND_EVICT"),
                Twin.of("cache-load", Mode.FULL, "race.cache", Edit.dropCall("cache.Upkeep.makeStale", "slotIfAny"))
                        .in("LOAD_AND_INVALIDATE"),
                Twin.of("map-close", Mode.FULL, "race.map-close", flag, fence));
    }

    private static Twin twin(String collection, Edit edit) {
        return Twin.of(collection + ".recycle-at-once", Mode.FULL, "torture." + collection, edit);
    }

    /** Rounds alternate between a duel and a crowd, so each strategy stays for two. */
    private static Torture torture(String name, Subjects subjects) {
        List<String> strategies = ReclamationDomain.strategies();
        AtomicInteger rounds = new AtomicInteger();
        return Torture.of(name, (pool, random) -> {
            String strategy = strategies.get(rounds.getAndIncrement() / 2 % strategies.size());
            return subjects.create(
                    ReclamationDomain.create(strategy, Domains.randomOptions(pool, random)), pool, random);
        });
    }

    /** One shelf that overflows, or several that threads must take from each other. */
    private static int poolCapacity(SplittableRandom random) {
        return random.nextBoolean() ? 8 : 1024;
    }

    private interface Subjects {
        Subject create(ReclamationDomain domain, Pool pool, SplittableRandom random);
    }
}
