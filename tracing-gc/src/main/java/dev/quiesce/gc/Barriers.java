package dev.quiesce.gc;

import dev.quiesce.gc.support.memory.Arena;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * Loads and stores the references in objects. Every write of a reference, and every overwrite of one, must go through
 * here, or the collector will free objects that are in use.
 *
 * <p>Call these on the context's thread while it is online. None is a safepoint, so references stay good across them;
 * a store may briefly wait for the heap's lock. A thread that loads a reference sees all that was written before it
 * was stored. Each method throws {@link IllegalStateException} if the context cannot be used, and rejects a bad
 * reference or slot as {@link Memory} does, before it changes anything.
 */
public final class Barriers {
    private Barriers() {}

    /** Returns the reference in a slot of {@code object}. */
    public static long load(Context context, long object, SlotHandle slot) {
        requireWithin(context.memory(), object, slot);
        return acquire(slot.readReference());
    }

    /** Returns the reference in the {@link RefSlotHandle} at {@code offset}, without creating the handle. */
    public static long load(Context context, long object, long offset) {
        Memory memory = context.memory();
        if (memory.isYoungSlot(object, offset)) {
            return acquire(memory.young.getLong((int) (object + offset)));
        }
        memory.aligned(object, offset, RefSlotHandle.BYTES);
        return acquire(memory.arena.field(memory.arena.home(object), object, offset));
    }

    /** Stores {@code value}, which may be {@link Heap#NULL}, in a slot of {@code object}. */
    public static void store(Context context, long object, SlotHandle slot, long value) {
        if (checkStore(context, object, slot, value)) {
            record(context, object, slot, slot.readReference(), value);
        }
        VarHandle.releaseFence(); // Pairs with acquire: whoever loads the value sees its header and contents.
        slot.writeReference(value);
    }

    /** Stores {@code value} in the {@link RefSlotHandle} at {@code offset}, without creating the handle. */
    public static void store(Context context, long object, long offset, long value) {
        VarHandle
                .releaseFence(); // Pairs with acquire, as above. It is first because the compiler reloads all after it.
        context.checked(value);
        Memory memory = context.memory;
        if (memory.isYoungSlot(object, offset)) {
            memory.young.putLong((int) (object + offset), value);
        } else {
            storeInOld(context, object, offset, value);
        }
    }

    /** Stores {@code value} with the slot's {@linkplain SlotHandle#atomicWriteReference atomic write}. */
    public static void storeAtomic(Context context, long object, SlotHandle slot, long value) {
        if (checkStore(context, object, slot, value)) {
            record(context, object, slot, slot.readReference(), value);
        }
        slot.atomicWriteReference(value);
    }

    /**
     * Atomically stores {@code value} in a slot of {@code object} if it holds {@code expected}, with the ordering of a
     * volatile read and write, and returns whether it did. Either may be {@link Heap#NULL}.
     *
     * @throws UnsupportedOperationException if the slot has no {@link SlotHandle#compareAndSetReference}
     */
    public static boolean compareAndSet(Context context, long object, SlotHandle slot, long expected, long value) {
        context.memory().checked(expected);
        if (checkStore(context, object, slot, value)) {
            // Beforehand, since it can throw. If the slot then stays as it is, no harm is done.
            record(context, object, slot, expected, value);
        }
        return slot.compareAndSetReference(expected, value);
    }

    /** Compares and sets the {@link RefSlotHandle} at {@code offset}. */
    public static boolean compareAndSet(Context context, long object, long offset, long expected, long value) {
        return compareAndSet(context, object, new RefSlotHandle(context.memory(), object, offset), expected, value);
    }

    /** Checks the arguments of a store, and returns whether the collector must hear of it. */
    private static boolean checkStore(Context context, long object, SlotHandle slot, long value) {
        Memory memory = context.memory();
        requireWithin(memory, object, slot);
        memory.checked(value);
        return memory.arena.isOld(object);
    }

    private static void record(Context context, long object, SlotHandle slot, long previous, long value) {
        if (context.log.recordOverwrite(previous, value)) {
            context.log.remember(object, slot.toAddress(), slot instanceof RefSlotHandle ? null : slot);
        }
    }

    /** The common case has a write of its own, since after a call the compiler would repeat the buffer's checks. */
    private static void storeInOld(Context context, long object, long offset, long value) {
        Arena arena = context.memory.arena;
        context.memory.aligned(object, offset, RefSlotHandle.BYTES);
        ByteBuffer home = arena.home(object);
        long previous = arena.field(home, object, offset);
        if (!context.log.isConcerned(previous, value)) {
            arena.setField(home, object, offset, value);
            return;
        }
        if (context.log.recordOverwrite(previous, value)) {
            context.log.remember(object, object + offset, null);
        }
        arena.setWord(object + offset, value);
    }

    private static long acquire(long reference) {
        VarHandle.acquireFence(); // Pairs with the release in the store that wrote this reference.
        return reference;
    }

    private static void requireWithin(Memory memory, long object, SlotHandle slot) {
        memory.within(object, slot.toAddress() - object, 1);
    }
}
