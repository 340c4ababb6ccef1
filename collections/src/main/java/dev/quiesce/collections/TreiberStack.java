package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.base.Headroom;
import org.jspecify.annotations.Nullable;

/**
 * An unbounded lock-free stack that recycles its nodes through a domain, and so allocates nothing in steady state.
 *
 * <p>Any thread may call any method, and none blocks. Each but {@link #close} opens a guard, and throws {@link
 * IllegalStateException} if the stack is closed or the domain refuses the guard. The {@linkplain
 * dev.quiesce.collections package's rules} apply.
 *
 * @param <E> the type of element, which is never null
 */
public final class TreiberStack<E> implements AutoCloseable {
    /*
     * Treiber's stack. pop reads the top node and its successor, then swaps one for the other. If that node were
     * popped, recycled and pushed again in between, the swap would succeed and install a stale successor (ABA). It
     * cannot be: a node is reused only after it has been retired and disposed, and pop protects it meanwhile.
     *
     * A node's position is the size of the stack that it tops. close swaps in the seal, after which no swap succeeds,
     * so the closer alone owns the nodes that it found.
     */

    private final ReclamationDomain domain;
    private final NodePool<E> pool;
    private final Discarder<E> discarder;
    private final Node<E> bottom = new Node<>();
    private final Node<E> seal = new Node<>();
    private final Anchor<E> top = Anchor.at(bottom);

    /** Creates a stack whose elements need no disposal, and which keeps up to 65,536 spare nodes. */
    public TreiberStack(ReclamationDomain domain) {
        this(domain, Discarder.NOTHING);
    }

    /** Creates a stack that gives {@code disposer} the elements left at {@link #close}. */
    public TreiberStack(ReclamationDomain domain, Disposer<? super E> disposer) {
        this(domain, disposer, NodePool.DEFAULT_CAPACITY);
    }

    /**
     * Creates a stack that keeps at most {@code poolCapacity} spare nodes, and leaves others to the garbage collector.
     *
     * @throws IllegalArgumentException if {@code poolCapacity} is negative
     */
    public TreiberStack(ReclamationDomain domain, Disposer<? super E> disposer, int poolCapacity) {
        this.domain = requireNonNull(domain, "domain");
        this.pool = new NodePool<>(domain, poolCapacity);
        this.discarder = new Discarder<>(domain, disposer);
    }

    /** Puts {@code element} on top. If this throws, the caller keeps it. */
    public void push(E element) {
        Node<E> node = pool.take(requireNonNull(element, "A TreiberStack cannot hold null"));
        for (int losses = 0; !tryPush(node); losses++) {
            Backoff.pause(losses);
        }
    }

    private boolean tryPush(Node<E> node) {
        try (Guard guard = domain.enter()) {
            Node<E> first = protectTop(guard);
            node.placeAfter(first);
            node.setNextPlain(first);
            return top.compareAndSet(first, node); // Pairs with protectTop: publishes the node's fields.
        }
    }

    /** Removes the top element and hands it to the caller, or returns null if there is none. */
    @CanIgnoreReturnValue
    public @Nullable E pop() {
        for (int losses = 0; ; losses++) {
            Node<E> node = tryUnlink();
            if (node == bottom) {
                return null;
            }
            if (node != null) {
                E element = node.item(); // Safe with no guard: only we can retire this node.
                node.setItemPlain(null);
                pool.retire(node);
                return element;
            }
            Backoff.pause(losses);
        }
    }

    /** Returns the node that this call unlinked, the bottom if the stack is empty, or null after a lost race. */
    private @Nullable Node<E> tryUnlink() {
        try (Guard guard = domain.enter()) {
            Node<E> first = protectTop(guard);
            return first == bottom || top.compareAndSet(first, below(first)) ? first : null;
        }
    }

    /**
     * Returns the top element, or null if there is none. The stack does not keep the element usable: another thread may
     * pop it, and close it, at once.
     */
    public @Nullable E peek() {
        try (Guard guard = domain.enter()) {
            while (true) {
                Node<E> first = protectTop(guard);
                E element = first.item();
                if (element != null || first == bottom) { // Otherwise it was popped just now.
                    return element;
                }
            }
        }
    }

    /** Returns the exact number of elements, at most {@link Integer#MAX_VALUE}, in constant time. */
    public int size() {
        try (Guard guard = domain.enter()) {
            return (int) Math.min(protectTop(guard).position(), Integer.MAX_VALUE);
        }
    }

    /** Returns whether there is no element. */
    public boolean isEmpty() {
        return size() == 0;
    }

    /** Refuses further use and has the domain dispose of the remaining elements. Never waits; may be called again. */
    @Override
    public void close() {
        Headroom.requireForDisposers();
        for (Node<E> node = top.getAndSet(seal); node != seal && node != bottom; node = below(node)) {
            discarder.discard(requireNonNull(node.item()), 0);
        }
    }

    private Node<E> protectTop(Guard guard) {
        Node<E> first = guard.protect(0, top, Anchor::get);
        if (first == seal) {
            throw Errors.closed(TreiberStack.class);
        }
        return first.requireLive();
    }

    private Node<E> below(Node<E> node) {
        Node<E> next = node.next();
        if (next == null) {
            throw Errors.recycledEarly(); // Every linked node leads to the bottom.
        }
        return next;
    }
}
