package dev.quiesce.stress.server;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Runs a test program on copies of the libraries that have {@link Tripwire}s in them. */
final class Tripwired extends ClassLoader {
    private static final Map<String, Tripwire> AT_ENTRY = Map.of(
            "dev.quiesce.engine.fence.Fences.heavy", Tripwire.HEAVY_BARRIER,
            "dev.quiesce.engine.fence.SlowBarrier.issue", Tripwire.HEAVY_BARRIER,
            "dev.quiesce.engine.reader.Readers.snapshot", Tripwire.SCAN);

    private static final Set<String> ALLOCATING = Set.of(
            "add", "addAll", "put", "putIfAbsent", "computeIfAbsent", "merge", "copyOf", "copy", "iterator", "stream");

    private Tripwired() {
        super(Tripwired.class.getClassLoader());
    }

    /** The arguments are the program's class, and then its own. */
    public static void main(String[] args) throws ReflectiveOperationException {
        Tripwired loader = new Tripwired();
        Thread.currentThread().setContextClassLoader(loader);
        Method main = loader.loadClass(args[0]).getMethod("main", String[].class);
        main.setAccessible(true);
        main.invoke(null, (Object) Arrays.copyOfRange(args, 1, args.length));
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("dev.quiesce.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : findClass(name);
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (file == null) {
                throw new ClassNotFoundException(name);
            }
            boolean isTest = name.startsWith("dev.quiesce.stress.") || name.startsWith("dev.quiesce.contract.");
            byte[] bytes = isTest ? file.readAllBytes() : wire(name, file.readAllBytes());
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private static byte[] wire(String className, byte[] original) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        ClassVisitor wiring = new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String generic, String[] thrown) {
                MethodVisitor next = super.visitMethod(access, name, type, generic, thrown);
                return new Wiring(next, AT_ENTRY.get(className + "." + name));
            }
        };
        new ClassReader(original).accept(wiring, 0);
        return writer.toByteArray();
    }

    private static final class Wiring extends MethodVisitor {
        private final Tripwire atEntry;

        Wiring(MethodVisitor next, Tripwire atEntry) {
            super(Opcodes.ASM9, next);
            this.atEntry = atEntry;
        }

        @Override
        public void visitCode() {
            super.visitCode();
            if (atEntry != null) {
                trip(atEntry);
            }
        }

        @Override
        public void visitTypeInsn(int opcode, String type) {
            super.visitTypeInsn(opcode, type); // First, because stack maps name a new object by its offset.
            if (opcode == Opcodes.NEW || opcode == Opcodes.ANEWARRAY) {
                trip(Tripwire.ALLOCATION);
            }
        }

        @Override
        public void visitIntInsn(int opcode, int operand) {
            super.visitIntInsn(opcode, operand);
            if (opcode == Opcodes.NEWARRAY) {
                trip(Tripwire.ALLOCATION);
            }
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String type, Handle bootstrap, Object... arguments) {
            if (!type.startsWith("()")) { // A lambda that captures nothing is made once.
                trip(Tripwire.ALLOCATION);
            }
            super.visitInvokeDynamicInsn(name, type, bootstrap, arguments);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            if (owner.startsWith("java/util/") && ALLOCATING.contains(name)) {
                trip(Tripwire.ALLOCATION);
            }
            super.visitMethodInsn(opcode, owner, name, type, isInterface);
        }

        private void trip(Tripwire wire) {
            String owner = Tripwire.class.getName().replace('.', '/');
            super.visitFieldInsn(Opcodes.GETSTATIC, owner, wire.name(), "L" + owner + ";");
            super.visitMethodInsn(Opcodes.INVOKEVIRTUAL, owner, "trip", "()V", false);
        }
    }
}
