package dev.quiesce.gc.support.world;

import dev.quiesce.Disposer;
import dev.quiesce.engine.base.Wait;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.gc.support.memory.Arena;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The outside resources that objects own. Each is on exactly one list: young, old or dead. The lists are linked, so
 * moving a resource allocates nothing and cannot fail. They are guarded by the heap's lock.
 */
public final class Resources {
    /** With this many young owners the nursery is collected early, which bounds their share of that pause. */
    public static final int YOUNG_LIMIT = 8192;

    private final World world;
    private final FailureHandler failures;
    private final Node young = new Node();
    private final Node old = new Node();
    private final Node dead = new Node();
    private final Set<Thread> disposing = ConcurrentHashMap.newKeySet();

    /** An increment pairs with the poll in awaitAllDisposed, so that the disposer happens-before close returns. */
    private final AtomicLong disposed = new AtomicLong();

    private long attached;
    private int youngCount;

    /** The old resource after this one is the next whose owner the present cycle must look at. */
    private Node cursor = old;

    public Resources(World world, FailureHandler failures) {
        this.world = world;
        this.failures = failures;
    }

    public <T> void attach(long owner, boolean isYoung, T resource, Disposer<? super T> disposer) {
        (isYoung ? young : old).insert(new Node(owner, () -> failures.dispose(resource, disposer)));
        attached++;
        youngCount += isYoung ? 1 : 0;
    }

    public long attached() {
        return attached;
    }

    public long disposed() {
        return disposed.get();
    }

    public boolean isYoungFull() {
        return youngCount >= YOUNG_LIMIT;
    }

    public boolean hasDead() {
        return dead.next != null;
    }

    /** Follows an evacuation. {@code survivor} gives each owner's new reference, or null if it has died. */
    public void relocate(LongUnaryOperator survivor, boolean oldMovedToo) {
        if (oldMovedToo) {
            for (Node node = old.removeNext(); node != null; node = old.removeNext()) {
                young.insert(node);
            }
        }
        for (Node node = young.next; node != null; node = young.next) {
            node.owner = survivor.applyAsLong(node.owner);
            young.next = node.next;
            (node.owner == Arena.NULL ? dead : old).insert(node);
        }
        youngCount = 0;
    }

    /** Treats every owner as dead. */
    public void condemnAll() {
        relocate(owner -> Arena.NULL, true);
    }

    /** Looks at every young owner, for a full collection that may be unable to evacuate them. */
    public void siftYoung(LongPredicate isLive) {
        Node previous = young;
        for (Node node = previous.next; node != null; node = previous.next) {
            if (isLive.test(node.owner)) {
                previous = node;
            } else {
                previous.next = node.next;
                dead.insert(node);
                youngCount--;
            }
        }
    }

    public void beginSifting() {
        cursor = old;
    }

    /** Looks at up to {@code count} old owners, and returns whether none is left to look at. */
    public boolean sift(long count, LongPredicate isLive) {
        for (long done = 0; done < count; done++) {
            Node node = cursor.next;
            if (node == null) {
                return true;
            }
            if (isLive.test(node.owner)) {
                cursor = node;
            } else {
                cursor.next = node.next;
                dead.insert(node);
            }
        }
        return cursor.next == null;
    }

    // The rest is called without the lock.

    /** Runs disposers until no resource is dead. They are taken one by one, so that other threads can help. */
    public void disposeDead() {
        disposing.add(Thread.currentThread());
        try {
            for (Node node = takeDead(); node != null; node = takeDead()) {
                try {
                    node.disposal.run();
                } finally {
                    disposed.incrementAndGet();
                }
            }
        } finally {
            disposing.remove(Thread.currentThread());
        }
    }

    public boolean isInsideDisposer() {
        return disposing.contains(Thread.currentThread());
    }

    /** Waits for disposers that other threads have begun. The heap is closed, so no more can be attached. */
    public void awaitAllDisposed() {
        Wait.until(() -> disposed.get() == attached);
    }

    private @Nullable Node takeDead() {
        return world.<@Nullable Node>callLocked(dead::removeNext);
    }

    private static final class Node {
        final Runnable disposal;
        long owner;

        @Nullable
        Node next;

        /** Creates the head of a list. */
        Node() {
            this(Arena.NULL, () -> {});
        }

        Node(long owner, Runnable disposal) {
            this.owner = owner;
            this.disposal = disposal;
        }

        void insert(Node node) {
            node.next = next;
            next = node;
        }

        @Nullable
        Node removeNext() {
            Node removed = next;
            if (removed != null) {
                next = removed.next;
            }
            return removed;
        }
    }
}
