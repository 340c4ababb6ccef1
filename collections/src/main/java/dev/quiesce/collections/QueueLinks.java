package dev.quiesce.collections;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The linked list inside a {@link MichaelScottQueue}.
 *
 * <p>The head is a node with no element, and the tail is the last node or the one before it. An element leaves the
 * queue when a thread takes it out of its node; unlinking the empty node comes later, and any thread may do it. Nodes
 * are numbered in the order of their arrival, and four rules make recycling safe:
 *
 * <ol>
 *   <li>Only a node that has just ceased to be the head is retired, and the head only moves forwards. So a node is
 *       not retired while the head's position is at most its own, however it was reached.
 *   <li>The tail is moved off a node before that node is unlinked, so the tail is never a retired node.
 *   <li>A link only ever skips empty nodes, so a stale link misses no element.
 *   <li>An empty node that is unlinked from the middle is not retired. A racing unlink may bring it back, and an
 *       iterator may stand on it, so it is left to the garbage collector.
 * </ol>
 *
 * <p>Closing swaps the seal into the head, which by the first rule ends all retiring, then links the seal after the
 * last node, which ends all adding.
 */
final class QueueLinks<E> {
    /** The guard slot for the head. Slots 0 and 1 are free for a walk along the list. */
    private static final int HEAD_SLOT = 2;

    /** An empty first node is usually about to be unlinked by the poll that emptied it, and a walk allocates. */
    private static final int PEEKS_BEFORE_WALK = 3;

    private static final Object AGAIN = new Object();

    private final ReclamationDomain domain;
    private final NodePool<E> pool;
    private final Node<E> seal = new Node<>();
    private final Anchor<E> head = Anchor.at(new Node<E>());
    private final Anchor<E> tail = Anchor.at(head.get());

    /** Lets an adder learn of a close that has begun without reading the head, which consumers keep changing. */
    private volatile boolean closed;

    QueueLinks(ReclamationDomain domain, int poolCapacity) {
        this.domain = domain;
        this.pool = new NodePool<>(domain, poolCapacity);
    }

    void append(E element) {
        requireOpen();
        Node<E> node = pool.take(element);
        for (int losses = 0; !tryAppend(node); losses++) {
            Backoff.pause(losses);
        }
    }

    private boolean tryAppend(Node<E> node) {
        try (Guard guard = domain.enter()) {
            return tryLinkAfter(guard.protect(0, tail, Anchor::get).requireLive(), node);
        }
    }

    private boolean tryLinkAfter(Node<E> last, Node<E> node) {
        Node<E> next = last.next();
        if (next != null) {
            moveTailOff(last, unlessSeal(next));
            return false;
        }
        node.placeAfter(last);
        if (!last.compareAndSetNext(null, node)) { // Pairs with each read of next: publishes the node's fields.
            return false;
        }
        tail.compareAndSet(last, node);
        return true;
    }

    @SuppressWarnings("unchecked") // tryPoll returns nothing else.
    @Nullable
    E poll() {
        for (int attempt = 0; ; attempt++) {
            Object outcome = tryPoll(attempt);
            if (outcome != AGAIN) {
                return (E) outcome;
            }
        }
    }

    /**
     * Returns an element, null if there is none, or {@link #AGAIN}. The guard's block has one exit and is in no loop,
     * or the JIT would allocate the guard.
     */
    private @Nullable Object tryPoll(int attempt) {
        Node<E> first;
        Node<E> next;
        E element = null;
        boolean unlinked = false;
        try (Guard guard = domain.enter()) {
            first = protectHead(guard, 0);
            next = guard.protect(1, first, Node::next);
            if (next != null && head.get() == first) { // Rule 1: next was not retired when we protected it.
                element = next.requireLive().takeItem();
                if (next.next() == null) { // Otherwise the tail has reached next, and we spare its cache line.
                    moveTailOff(first, next);
                }
                unlinked = head.compareAndSet(first, next);
            }
        }
        if (unlinked) {
            pool.retire(first);
        }
        if (element != null || next == null) {
            return element;
        }
        if (!unlinked) {
            Backoff.pause(attempt);
        }
        return AGAIN;
    }

    /** Returns the first element, or null if there is none. */
    @SuppressWarnings("unchecked") // tryPeek returns nothing else.
    @Nullable
    E peek() {
        for (int attempt = 0; attempt < PEEKS_BEFORE_WALK; attempt++) {
            Object outcome = tryPeek();
            if (outcome != AGAIN) {
                return (E) outcome;
            }
            Backoff.pause(attempt);
        }
        Place<E> first = after(null);
        return first == null ? null : first.element();
    }

    /** As {@link #tryPoll}, but it changes nothing, and so cannot get past an empty node. */
    private @Nullable Object tryPeek() {
        Node<E> next;
        E element = null;
        try (Guard guard = domain.enter()) {
            Node<E> first = protectHead(guard, 0);
            next = guard.protect(1, first, Node::next);
            if (next != null && head.get() == first) { // Rule 1.
                element = next.requireLive().item();
            }
        }
        return element != null || next == null ? element : AGAIN;
    }

    /**
     * Finds the first element after {@code from}, or the first of all if that is null or has been left behind. Unlinks
     * the empty nodes on the way.
     */
    @Nullable
    Place<E> after(@Nullable Place<E> from) {
        try (Guard guard = domain.enter()) {
            Node<E> current = from != null && regain(guard, from) ? from.node() : protectHead(guard, 0);
            while (true) {
                Node<E> next = guard.protect(1, current, Node::next);
                if (next == null) {
                    return null;
                }
                if (isBehindHead(guard, current.position())) {
                    current = protectHead(guard, 0);
                    continue;
                }
                E element = next.requireLive().item();
                if (element != null) {
                    return new Place<>(next, next.position(), element);
                }
                Node<E> following = next.next();
                if (following == null) {
                    return null; // The last node stays, empty or not: adders link to it.
                }
                moveTailOff(next, unlessSeal(following));
                current.compareAndSetNext(next, following);
            }
        }
    }

    /** Takes the element at {@code place} out of the queue, and returns false if it had left already. */
    boolean take(Place<E> place) {
        try (Guard guard = domain.enter()) {
            return regain(guard, place) && place.node().takeItem() != null;
        }
    }

    /** Unlinks the empty nodes that follow {@code place}, or the head. A removal has taken effect, so this cannot refuse. */
    void unlinkEmptyAfter(@Nullable Place<E> place) {
        try {
            after(place);
        } catch (IllegalStateException refused) {
            if (!closed && !domain.isClosed()) {
                throw refused;
            }
        }
    }

    /** Protects a node that an earlier guard found. False means that it may have been recycled: do not touch it. */
    private boolean regain(Guard guard, Place<E> place) {
        guard.protect(0, place, Place::node);
        return !isBehindHead(guard, place.position());
    }

    private boolean isBehindHead(Guard guard, long position) {
        return position < protectHead(guard, HEAD_SLOT).position();
    }

    private Node<E> protectHead(Guard guard, int slot) {
        return unlessSeal(guard.protect(slot, head, Anchor::get)).requireLive();
    }

    /** The caller protects {@code node}, so the tail cannot come back to it. */
    private void moveTailOff(Node<E> node, Node<E> next) {
        if (tail.get() == node) {
            tail.compareAndSet(node, next);
        }
    }

    /** Gives {@code leftovers} every element that no racing call takes. Needs no guard, and so no open domain. */
    void close(Consumer<E> leftovers) {
        closed = true; // Pairs with requireOpen: once a consumer has been refused, so is every later adder.
        Node<E> node = head.getAndSet(seal);
        while (node != seal) {
            E element = node.takeItem();
            if (element != null) {
                leftovers.accept(element);
            }
            Node<E> next = node.next();
            if (next != null) {
                node = next;
            } else if (node.compareAndSetNext(null, seal)) {
                return;
            }
        }
    }

    boolean isClosed() {
        return closed;
    }

    void requireOpen() {
        if (closed) {
            throw Errors.closed(MichaelScottQueue.class);
        }
    }

    private Node<E> unlessSeal(Node<E> node) {
        if (node == seal) {
            throw Errors.closed(MichaelScottQueue.class);
        }
        return node;
    }

    /** Where an element was found. It outlives its guard, so only the position can tell whether the node is the same. */
    record Place<E>(Node<E> node, long position, E element) {}
}
