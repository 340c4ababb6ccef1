package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.trace.Scan;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one of the client's scanners for the collector. No slot handle gets past this class, which is the only visitor
 * that a scanner meets, so the compiler can see that a handle need not be allocated. An {@link IndexedScanner} is asked
 * for its slots directly, which needs no {@link ScanResult} either, and a {@link PlainScanner} for their offsets.
 */
final class ClientScan implements Scan, Visitor {
    private static final Edges NO_EDGES = (object, address, reference) -> Edges.KEEP;

    final ObjectScanner scanner;
    private final @Nullable IndexedScanner indexed;
    private final @Nullable PlainScanner plain;
    private final Arena arena;
    private Edges visitor = NO_EDGES;
    private long target;
    private long next;
    private boolean paused;

    ClientScan(ObjectModelDelegate model, Arena arena) {
        scanner = model.newScanner(new Memory(arena, Arena.NOTHING));
        indexed = scanner instanceof IndexedScanner numbered ? numbered : null;
        plain = scanner instanceof PlainScanner offsets ? offsets : null;
        this.arena = arena;
    }

    @Override
    public long start(Edges edges, long object, long budget) {
        target = object;
        next = 0;
        return scan(edges, budget, true);
    }

    @Override
    public long resume(Edges edges, long budget) {
        return scan(edges, budget, false);
    }

    @Override
    public boolean isPaused() {
        return paused;
    }

    @Override
    public boolean edge(long object, SlotHandle slot) {
        Edges edges = visitor;
        long replacement;
        do {
            replacement = edges.visit(object, slot.toAddress(), slot.readReference());
        } while (replacement == Edges.AGAIN);
        if (replacement != Edges.KEEP) {
            slot.writeReference(replacement);
            edges.rewritten();
        }
        return true;
    }

    private long scan(Edges edges, long budget, boolean starting) {
        if (plain != null) {
            return scanPlain(plain, edges, budget);
        }
        if (indexed != null) {
            return scanIndexed(indexed, edges, budget);
        }
        visitor = edges;
        ScanResult result = starting ? scanner.start(this, target, budget) : scanner.resume(this, budget);
        paused = !result.complete();
        return result.bytesScanned();
    }

    private long scanPlain(PlainScanner slots, Edges edges, long budget) {
        long object = target;
        long size = arena.sizeOf(object);
        ByteBuffer home = arena.home(object);
        long count = slots.slotCount(object);
        long index = next;
        long scanned = 0;
        for (; index < count && scanned < budget; index++) {
            long offset = CheckedAccess.checkAligned(size, slots.slotOffset(object, index), RefSlotHandle.BYTES);
            long reference = arena.field(home, object, offset);
            long replacement =
                    reference == Heap.NULL ? Edges.KEEP : edges.visitPlain(object, object + offset, reference);
            if (replacement != Edges.KEEP) {
                arena.setField(home, object, offset, replacement);
            }
            scanned += RefSlotHandle.BYTES;
        }
        next = index;
        paused = index < count;
        return scanned;
    }

    /** It repeats {@link #edge}, because a handle that is passed to a method that is not inlined has to be allocated. */
    private long scanIndexed(IndexedScanner slots, Edges edges, long budget) {
        long object = target;
        long count = slots.slotCount(object);
        long index = next;
        long scanned = 0;
        for (; index < count && scanned < budget; index++) {
            SlotHandle slot = slots.slot(object, index);
            long replacement;
            do {
                replacement = edges.visit(object, slot.toAddress(), slot.readReference());
            } while (replacement == Edges.AGAIN);
            if (replacement != Edges.KEEP) {
                slot.writeReference(replacement);
                edges.rewritten();
            }
            scanned += slots.slotBytes;
        }
        next = index;
        paused = index < count;
        return scanned;
    }
}
