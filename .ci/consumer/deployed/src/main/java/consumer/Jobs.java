package consumer;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.collections.OffHeapMap;
import dev.quiesce.epoch.EpochDomain;
import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.lifelock.LifeLocked;
import dev.quiesce.lifelock.StrongRef;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.snapshot.ReclaimerThread;
import dev.quiesce.snapshot.SnapshotGuard;
import dev.quiesce.snapshot.Storage;
import java.util.Arrays;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;

/** A short job for each way into Quiesce. Each throws unless things are disposed once, and only after their readers. */
final class Jobs {
    private Jobs() {}

    /** Takes the name of a class, or else of a strategy. */
    static void run(String job) throws Exception {
        switch (job) {
            case "Rcu" -> domain(Rcu.newDomain(), true);
            case "Hazptr" -> domain(Hazptr.newDomain(), true);
            case "EpochDomain" -> domain(EpochDomain.create(), true);
            case "Swapper" -> swapper();
            case "Storage" -> storage();
            case "ReclaimerThread" -> reclaimerThread();
            case "LifeLocked" -> lifeLocked();
            case "Heap" -> HeapJob.run();
            case "Reloadable" -> reloadable();
            case "OffHeapMap" -> offHeapMap();
            case "ResourceCache" -> cache();
            default -> domain(ReclamationDomain.create(job), !job.equals("checked"));
        }
    }

    private static void domain(ReclamationDomain domain, boolean hasBackground) throws Exception {
        Resource first = new Resource();
        Resource last = new Resource();
        AtomicReference<Resource> current = new AtomicReference<>(first);
        RcuDomain qsbr = domain instanceof RcuDomain rcu && rcu.registerThreadNeeded() ? rcu : null;
        try (domain) {
            if (qsbr != null) {
                qsbr.registerThread();
            }
            try (Guard guard = domain.enter()) {
                guard.protect(current);
                domain.retire(current.getAndSet(last), Resource::close);
                domain.reclaim();
                first.requireOpen();
            }
            if (qsbr != null) {
                qsbr.unregisterThread();
            }
            if (hasBackground) {
                first.awaitCloseInTheBackground();
            }
            first.requireClosed();
            // Its failure is logged, which a host can get in the way of too.
            domain.retire(() -> {
                throw new IllegalStateException("Failed on purpose");
            });
            domain.barrier();
            domain.retire(current.getAndSet(null), Resource::close);
        }
        last.requireClosed();
    }

    private static void swapper() throws Exception {
        Resource first = new Resource();
        Resource last = new Resource();
        try (Swapper<Resource> swapper = Swapper.create(first);
                LocalEpoch reader = swapper.registerReader()) {
            try (PinGuard pin = reader.pin()) {
                Resource read = swapper.read(pin);
                swapper.update(last);
                read.requireOpen();
            }
            first.awaitCloseInTheBackground();
        }
        last.requireClosed();
    }

    private static void storage() throws Exception {
        Resource first = new Resource();
        Resource last = new Resource();
        try (Storage<Resource> storage = new Storage<>(first)) {
            // A thread's cache may keep a replaced value for as long as the thread lives.
            FutureTask<Resource> read = new FutureTask<>(() -> {
                try (SnapshotGuard<Resource> guard = storage.load()) {
                    storage.update(last);
                    return guard.get().requireOpen();
                }
            });
            new Thread(read).start();
            read.get();
            first.awaitCloseInTheBackground();
        }
        last.requireClosed();
    }

    private static void reclaimerThread() throws Exception {
        Resource pushed = new Resource();
        try (ReclaimerThread reclaimer = new ReclaimerThread()) {
            reclaimer.push(pushed);
            pushed.awaitCloseInTheBackground();
        }
    }

    private static void lifeLocked() {
        Resource value = new Resource();
        try (LifeLocked<Resource> owner = LifeLocked.of(value);
                StrongRef<Resource> held = owner.weak().lock()) {
            owner.retire();
            held.get().requireOpen();
        }
        value.requireClosed();
    }

    private static void reloadable() throws Exception {
        Resource first = new Resource();
        Resource last = new Resource();
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                Reloadable<Resource> value = Reloadable.of(domain, first)) {
            value.read(read -> {
                value.set(last);
                return read.requireOpen();
            });
            first.awaitClose();
        }
        last.requireClosed();
    }

    private static void offHeapMap() {
        byte[] bytes = {1, 2, 3};
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                OffHeapMap map = new OffHeapMap(domain, 8 << 20)) {
            map.put(bytes, bytes);
            if (!Arrays.equals(map.get(bytes), bytes)) {
                throw new AssertionError("The value was lost");
            }
        }
    }

    private static void cache() throws Exception {
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                ResourceCache<String, Resource> cache = ResourceCache.<String, Resource>builder(
                                domain, key -> new Resource(), Resource::close)
                        .maximumSize(1)
                        .build()) {
            Resource first = cache.read("key", read -> {
                cache.invalidate("key");
                return read.requireOpen();
            });
            first.awaitClose();
        }
    }
}
