package dev.quiesce.engine.retire;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The futures of {@code barrierAsync}, each waiting for every stamp up to its mark to be disposed. */
final class AsyncBarriers {
    private final Backlog backlog;
    private final ConcurrentSkipListMap<Long, CompletableFuture<Void>> byMark = new ConcurrentSkipListMap<>();
    private final AtomicInteger outstanding = new AtomicInteger();

    AsyncBarriers(Backlog backlog) {
        this.backlog = backlog;
    }

    CompletableFuture<Void> add() {
        long mark = backlog.mark();
        CompletableFuture<Void> created = new CompletableFuture<>();
        // Pairs with completeReached(): either a batch that finishes sees this count, or we see it finished.
        outstanding.incrementAndGet();
        CompletableFuture<Void> present = byMark.putIfAbsent(mark, created);
        if (present != null) {
            outstanding.decrementAndGet();
        }
        CompletableFuture<Void> shared = present != null ? present : created;
        if (backlog.oldestEpoch() > mark) {
            complete(mark, shared);
        }
        return shared.copy(); // Callers that share a mark must not be able to cancel each other's futures.
    }

    /** Completes the futures whose wait is over. It runs their dependent actions, so hold no lock. */
    void completeReached() {
        if (outstanding.get() == 0) {
            return;
        }
        for (Map.Entry<Long, CompletableFuture<Void>> reached :
                byMark.headMap(backlog.oldestEpoch()).entrySet()) {
            // Asked again, because a barrier may have been added for entries stamped since the first look.
            if (backlog.oldestEpoch() > reached.getKey()) {
                complete(reached.getKey(), reached.getValue());
            }
        }
    }

    private void complete(long mark, CompletableFuture<Void> future) {
        if (byMark.remove(mark, future)) {
            outstanding.decrementAndGet();
        }
        future.complete(null);
    }
}
