package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;
import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the entries that one shard has displaced may be used again. The shard's lock guards it.
 *
 * <p>A guard may hold any number of views, and its numbered slots are its caller's. That leaves {@code
 * protect(source)}, which takes an object, and an object for each entry would put the map back on the heap. So a reader
 * protects the shard's current {@link Era}, and then looks. Writers list what they displace in that era, and after a few
 * entries begin a new one and retire it.
 *
 * <p>A reader that can hold an entry protects the era in which the entry was displaced, or an older one. So the ended eras
 * wait in a queue, and those at its head that have been disposed are free. Most become spares: the next write of the
 * same size takes a block as it is, under the lock that it holds anyway.
 *
 * <p>Under hazard pointers that alone would let a stalled reader hold up all later garbage. So, as in interval-based
 * reclamation, an entry records the era of its birth, and an era its reach: the last era in which one of its readers
 * looked. A queue that grows long is sifted for entries born beyond the reach of every older era that is still protected.
 * What stays is what was in the shard while the stalled reader looked.
 */
final class Eras {
    /** A pass of a domain with default options gives each shard about half as many. */
    private static final int MAX_SPARE_ERAS = 32;

    /** Several times what waits in a shard when no reader stalls, so that there is then no sifting. */
    private static final long FIRST_SIFT_BYTES = 256 << 10;

    private static final Era CLOSED = new Era(0);

    // What every write changes comes first, to lie beside the shard's lock.
    private int displaced;
    private int sparesInTop;
    private long displacedBytes;
    private long spareBytes;
    private long number;
    private long[] garbage;
    private long[] spares;

    private final AtomicReference<Era> source;
    private final Retirement retirement;
    private final Limits limits;
    private final Space space;
    private final Entries entries;

    /** The era after the current one, made early so that nothing can fail once an entry is unlinked. */
    private @Nullable Era successor;

    private @Nullable Era oldest;
    private @Nullable Era newest;
    private @Nullable Era toRetire;
    private @Nullable Era topSpare;
    private int spareEras;
    private long queuedBytes;
    private long siftAtBytes = FIRST_SIFT_BYTES;

    Eras(AtomicReference<Era> source, Index index) {
        this.source = source;
        this.retirement = index.retirement;
        this.limits = index.limits;
        this.space = index.space;
        this.entries = index.entries;
        garbage = current().garbage;
        spares = CLOSED.garbage;
        retirement.eraBegan();
    }

    private Era current() {
        return requireNonNull(source.get());
    }

    long number() {
        return number;
    }

    long spareBytes() {
        return spareBytes;
    }

    /** Does all that {@link #add} could fail in, for an entry of this size. */
    void prepareFor(int bytes) {
        if (displaced == Era.MAX_ENTRIES - 1 || displacedBytes + bytes >= limits.eraBytes()) {
            successor = new Era(number + 1);
        }
    }

    /** Takes an entry that has just been unlinked. */
    void add(long entry, int bytes, boolean scattered) {
        garbage[displaced++] = Era.item(entry, bytes, scattered);
        displacedBytes += bytes;
        if (successor != null) {
            begin(successor);
            tidy();
        }
    }

    /** Ends the current era early, if anything was displaced in it. */
    void end() {
        if (displaced > 0) {
            begin(new Era(number + 1));
        }
    }

    private void begin(Era next) {
        Era ended = current();
        retirement.eraBegan();
        source.set(next); // Pairs with Index.find: a reader that protects the new era sees every unlink of the old.
        ended.count = displaced;
        ended.garbageBytes = displacedBytes;
        ended.retiredBytes = displacedBytes;
        ended.bytes = displacedBytes;
        if (newest == null) {
            oldest = ended;
        } else {
            newest.following = ended;
        }
        newest = ended;
        queuedBytes += displacedBytes;
        listToRetire(ended);
        number = next.number;
        garbage = next.garbage;
        displaced = 0;
        displacedBytes = 0;
        successor = null;
    }

    boolean hasAnyToRetire() {
        return toRetire != null;
    }

    /** Returns the eras that the caller must retire once it has let go of the lock. */
    @Nullable
    Era takeToRetire() {
        Era first = toRetire;
        toRetire = null;
        return first;
    }

    private void listToRetire(Era ended) {
        ended.nextToRetire = toRetire;
        toRetire = ended;
    }

    /** Returns the next spare if it suits a block of {@code size} bytes, without taking it. If not, it frees that one. */
    long peekSpare(int size) {
        if (sparesInTop == 0) {
            harvest();
            if (sparesInTop == 0) {
                return NONE;
            }
        }
        long item = spares[sparesInTop - 1];
        int excess = Era.bytesOf(item) - size;
        if (excess >= 0 && excess < Chunk.MIN_BLOCK && !Era.isScattered(item)) {
            return Era.entryOf(item);
        }
        freeSpare();
        return NONE;
    }

    /** Takes the next spare, and returns its size. */
    int takeSpare() {
        int bytes = Era.bytesOf(spares[--sparesInTop]);
        spareBytes -= bytes;
        if (sparesInTop == 0) {
            spareEras--;
            showSpares(requireNonNull(topSpare).following);
        }
        return bytes;
    }

    private void freeSpare() {
        space.free(Era.entryOf(spares[sparesInTop - 1]));
        takeSpare();
    }

    private void showSpares(@Nullable Era top) {
        topSpare = top;
        sparesInTop = top == null ? 0 : top.count;
        spares = (top == null ? CLOSED : top).garbage;
    }

    /** Frees what no reader holds, but for the spares, and for what only a sift that is not yet due would find. */
    void tidy() {
        harvest();
        if (queuedBytes >= siftAtBytes) {
            sift();
        }
    }

    /** Frees all that no reader holds. */
    void freeAll() {
        sift();
        while (sparesInTop > 0) {
            freeSpare();
        }
    }

    private void harvest() {
        for (Era era = oldest; era != null && era.isDisposed(); era = oldest) {
            dequeue(null, era);
            queuedBytes -= era.garbageBytes;
            siftAtBytes = Math.min(siftAtBytes, Math.max(FIRST_SIFT_BYTES, 2 * queuedBytes));
            if (spareEras < MAX_SPARE_ERAS && spareBytes + era.garbageBytes <= limits.spareBytes()) {
                keepAsSpares(era);
            } else {
                freeBornAfter(era, -1);
            }
        }
    }

    private void keepAsSpares(Era era) {
        if (topSpare != null) {
            topSpare.count = sparesInTop;
        }
        era.following = topSpare;
        showSpares(era);
        spareEras++;
        spareBytes += era.garbageBytes;
    }

    private void sift() {
        long reach = -1;
        Era kept = null;
        for (Era era = oldest; era != null; era = kept == null ? oldest : kept.following) {
            if (era.isDisposed()) {
                queuedBytes -= freeBornAfter(era, reach);
            } else {
                reach = Math.max(reach, era.reach());
            }
            if (era.count == 0) {
                dequeue(kept, era);
            } else {
                kept = era;
            }
        }
        siftAtBytes = Math.max(FIRST_SIFT_BYTES, 2 * queuedBytes);
    }

    /** Returns how many bytes it freed. */
    private long freeBornAfter(Era era, long reach) {
        long before = era.garbageBytes;
        for (int index = era.count - 1; index >= 0; index--) {
            long item = era.garbage[index];
            if (reach < 0 || entries.birth(Era.entryOf(item)) > reach) {
                space.free(Era.entryOf(item));
                era.garbageBytes -= Era.bytesOf(item);
                era.garbage[index] = era.garbage[--era.count];
            }
        }
        return before - era.garbageBytes;
    }

    private void dequeue(@Nullable Era previous, Era era) {
        if (previous == null) {
            oldest = era.following;
        } else {
            previous.following = era.following;
        }
        if (era == newest) {
            newest = previous;
        }
        era.following = null; // A dead era in the old generation would otherwise keep all its successors.
    }

    /** Ends the last era. From then on nothing is freed, since all the memory goes back at once. */
    void close() {
        Era last = source.getAndSet(CLOSED); // Pairs with Index.find: a reader that protects this one finds no table.
        if (last != CLOSED) {
            listToRetire(requireNonNull(last));
            oldest = null;
            newest = null;
            showSpares(null);
        }
    }
}
