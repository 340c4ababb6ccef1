package dev.quiesce.support.base;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/**
 * Makes a stack overflow strike before an operation has changed anything, and not halfway through it.
 *
 * <p>Any call can overflow the stack, even the one that would release a lock or close a guard, so no {@code finally}
 * block is proof against it. Instead an operation first calls a method whose frame is very large. If that returns, the
 * rest will fit.
 *
 * <p>This is nearly free. Compiled code never builds the frame, but HotSpot checks that there is room for it, with one
 * store for each page, in case it must fall back to the interpreter. That check moves to the start of whichever method the
 * probe is inlined into. It needs a reason to fall back, which is the probe's null check on its argument.
 *
 * <p>The methods are made at run time, because in source they would need thousands of local variables.
 */
public final class Headroom {
    /** Half of what opening a guard asks for, so that one can be closed from some 40 frames deeper than it was opened. */
    private static final MethodHandle CLOSING = probe(4 << 10);

    /** For the library's own calls, interpreted. HotSpot checks by the page, so each size is a multiple of 4 KiB. */
    private static final MethodHandle SMALL = probe(8 << 10);

    /** For a pass and the disposers that it runs, which may themselves retire: some 300 interpreted frames. */
    @SuppressWarnings("FieldCanBeFinal") // A constant would be inlined, and its check moved out of our try block.
    private static MethodHandle large = probe(32 << 10);

    @SuppressWarnings("FieldCanBeFinal") // A constant would need no null check.
    private static Object anything = Headroom.class;

    private Headroom() {}

    /** Throws StackOverflowError unless there is room to take and release a lock, or to open and close a guard. */
    public static void require() {
        require(anything);
    }

    /** As {@link #require()}, at no cost: give it a field's value that the caller has not yet used, and is about to. */
    public static void require(Object unchecked) {
        try {
            SMALL.invokeExact(unchecked);
        } catch (Throwable overflow) {
            throw Handles.unchecked(overflow);
        }
    }

    /** Throws StackOverflowError unless there is room for the slow path of a guard's close, which has many steps. */
    public static void requireToClose() {
        try {
            CLOSING.invokeExact(anything);
        } catch (Throwable overflow) {
            throw Handles.unchecked(overflow);
        }
    }

    /** Throws StackOverflowError unless there is room to run disposers. */
    public static void requireForDisposers() {
        try {
            large.invokeExact(anything);
        } catch (Throwable overflow) {
            throw Handles.unchecked(overflow);
        }
    }

    /** Returns whether there is room to run disposers. */
    public static boolean fitsDisposers() {
        try {
            requireForDisposers();
            return true;
        } catch (StackOverflowError noRoom) {
            return false;
        }
    }

    private static MethodHandle probe(int frameBytes) {
        MethodType type = MethodType.methodType(void.class, Object.class);
        try {
            MethodHandles.Lookup frame = MethodHandles.lookup().defineHiddenClass(classFile(frameBytes), true);
            return frame.findStatic(frame.lookupClass(), "probe", type);
        } catch (IOException | ReflectiveOperationException | UnsupportedOperationException | LinkageError e) {
            return MethodHandles.empty(type); // A runtime that defines no classes goes without.
        }
    }

    /** Returns a class with {@code static void probe(Object o) { o.getClass(); }}, whose locals take so many bytes. */
    private static byte[] classFile(int frameBytes) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        writeShorts(out, 0xCAFE, 0xBABE, 0, 61, 12); // Java 17, and eleven constants.
        String name = Headroom.class.getName().replace('.', '/').concat("$Frame");
        for (String text : List.of(
                name,
                "java/lang/Object",
                "probe",
                "(Ljava/lang/Object;)V",
                "Code",
                "getClass",
                "()Ljava/lang/Class;")) {
            out.write(1); // 1 to 7: these texts.
            out.writeUTF(text);
        }
        out.write(new byte[] {7, 0, 1, 7, 0, 2}); // 8 and 9: this class, and Object.
        out.write(new byte[] {12, 0, 6, 0, 7, 10, 0, 9, 0, 10}); // 10 and 11: Object.getClass.
        writeShorts(out, 0x30, 8, 9, 0, 0, 1); // A final class with no interface, no field and one method,
        writeShorts(out, 0x09, 3, 4, 1); // which is public and static, and has one attribute:
        writeShorts(out, 5, 0, 17, 1, frameBytes / Long.BYTES, 0, 5); // its stack, locals and five bytes of code.
        out.write(new byte[] {0x2A, (byte) 0xB6, 0, 11, (byte) 0xB1}); // aload_0, invokevirtual 11, return.
        writeShorts(out, 0, 0, 0); // No handlers, and no more attributes.
        return bytes.toByteArray();
    }

    private static void writeShorts(DataOutputStream out, int... values) throws IOException {
        for (int value : values) {
            out.writeShort(value);
        }
    }
}
