package dev.quiesce.collections;

import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;

/**
 * A bounded pool of nodes, which come back to it through the domain.
 *
 * <p>The nodes lie on a few shelves, and a thread starts at the shelf that its id picks. A thread claims a shelf before
 * it touches the nodes there, so the pool has no ABA problem of its own. Nobody waits for a claim: a thread that finds
 * a shelf busy tries the next, and in the end allocates its node or drops it. A thread that stops while it holds a
 * shelf therefore costs the others some garbage, and never their progress.
 */
final class NodePool<E> {
    /** Covers what piles up while a reader is off its core for a millisecond or two. About 4.5 MB, if ever reached. */
    static final int DEFAULT_CAPACITY = 65_536;

    /** Two for each core, up to a number that is still quick to search when all are empty. */
    private static final int MAX_SHELVES = Math.min(16, 2 * Runtime.getRuntime().availableProcessors());

    private final ReclamationDomain domain;
    private final Shelf<E>[] shelves;
    private final Disposer<Node<E>> recycler = this::recycle;

    @SuppressWarnings("unchecked") // Java has no generic arrays.
    NodePool(ReclamationDomain domain, int capacity) {
        if (capacity < 0) {
            throw new IllegalArgumentException("poolCapacity must be 0 or more, but was " + capacity);
        }
        int count = Integer.highestOneBit(Math.max(1, Math.min(MAX_SHELVES, capacity / Shelf.TRANSFER)));
        this.domain = domain;
        this.shelves = (Shelf<E>[]) new Shelf<?>[count];
        for (int i = 0; i < count; i++) {
            shelves[i] = Shelf.create(capacity / count);
        }
    }

    /** Returns a node that holds {@code element} and has no successor, and that no other thread can be using. */
    Node<E> take(E element) {
        Node<E> node = shelf(0).tryPop();
        if (node == null) {
            node = takeElsewhere();
        }
        node.setItemPlain(element);
        return node;
    }

    private Node<E> takeElsewhere() {
        for (int distance = 1; distance < shelves.length; distance++) {
            Node<E> node = shelf(distance).tryPopAndShare(shelf(0));
            if (node != null) {
                return node;
            }
        }
        return new Node<>();
    }

    /** Takes back an unlinked node, once no guard protects it. */
    void retire(Node<E> node) {
        try {
            domain.retire(node, recycler);
        } catch (IllegalStateException refused) {
            if (!domain.isClosed()) {
                throw refused;
            }
            // The operation has taken effect and must return its element. The garbage collector gets the node.
        } catch (StackOverflowError | OutOfMemoryError refused) {
            // Likewise.
        }
    }

    private void recycle(Node<E> node) {
        node.poison();
        node.setNextPlain(null);
        for (int distance = 0; distance < shelves.length; distance++) {
            if (shelf(distance).tryPush(node)) {
                return;
            }
        }
    }

    private Shelf<E> shelf(int distanceFromHome) {
        return shelves[((int) Thread.currentThread().getId() + distanceFromHome) & (shelves.length - 1)];
    }
}
