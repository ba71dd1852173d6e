// uses: Report Child
import static java.nio.channels.FileChannel.MapMode.*;
import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.concurrent.*;

/** File channels: transfers, mappings, locks, interruption and the asynchronous kind. */
public class FileChannels {
    static final Path FILE = Path.of("channel");

    public static void main(String[] args) throws Exception {
        try (var channel = FileChannel.open(FILE, CREATE, READ, WRITE)) {
            if (args.length > 0) {
                channel.lock(0, 10, false);
                System.out.println("locked");
                System.in.read();
                return;
            }
            readAndWrite(channel);
            transfer(channel);
            map(channel);
            lock(channel);
        }
        interruptARead();
        asynchronous();
    }

    static ByteBuffer of(String text) { return ByteBuffer.wrap(text.getBytes()); }

    static void readAndWrite(FileChannel channel) throws Exception {
        ByteBuffer direct = ByteBuffer.allocateDirect(6).put(of("direct")).flip(), heap = ByteBuffer.allocate(20);
        Report.show("write", channel.write(of("heap ")), channel.write(new ByteBuffer[] {direct, of(" gathered")}), channel.write(of("H"), 0));
        channel.force(true);
        channel.force(false);
        Report.show("truncate", channel.size(), channel.truncate(15).position(), channel.read(heap), channel.read(heap, 99));
        Report.show("scatter", channel.position(0).read(new ByteBuffer[] {direct.clear(), heap}), direct.get(0), new String(heap.array(), 0, heap.position()));
        Report.show("at the end", channel.read(new ByteBuffer[] {direct.clear(), heap}));
    }

    static void transfer(FileChannel channel) throws Exception {
        Path other = Path.of("other");
        try (var plain = FileChannel.open(other, CREATE, WRITE); var appending = FileChannel.open(other, APPEND)) {
            Report.show("to", channel.transferTo(5, 99, plain), channel.transferTo(0, 4, appending), channel.transferTo(99, 1, plain));
            Report.show("from", plain.transferFrom(channel.position(11), 1, 99), channel.position(), Files.readString(other));
        }
        Pipe pipe = Pipe.open();
        ByteBuffer piped = ByteBuffer.allocate(9);
        Report.show("pipe", channel.transferTo(0, 4, pipe.sink()), pipe.source().read(piped), pipe.source().configureBlocking(false).isOpen(),
                pipe.source().read(piped));
        pipe.sink().close();
        Report.show("its end", pipe.source().read(piped));
    }

    static void map(FileChannel channel) throws Exception {
        MappedByteBuffer shared = channel.map(READ_WRITE, 5, 70_000), copied = channel.map(PRIVATE, 0, 10), viewed = channel.map(READ_ONLY, 4099, 60_000);
        shared.putLong(4094, 0x0102030405060708L).put(0, (byte) 'D');
        copied.put(0, (byte) '!');
        shared.force();
        Report.show("mapped", channel.size(), viewed.load().isLoaded(), Long.toHexString(viewed.getLong()), copied.get(0), Files.readAllBytes(FILE)[0],
                viewed.order(ByteOrder.LITTLE_ENDIAN).rewind().asIntBuffer().get(1), channel.map(READ_ONLY, 0, 0).capacity());
        Report.thrown("read-only", () -> viewed.put((byte) 1));
        try (var text = FileChannel.open(Path.of("/proc/self/status"))) {
            Report.thrown("unmappable", () -> text.map(READ_ONLY, 0, 1));
        }
    }

    static void lock(FileChannel channel) throws Exception {
        Process holder = Child.with("FileChannels", "hold").start();
        Report.show("child", holder.inputReader().readLine(), channel.tryLock(), channel.tryLock(5, 1, true));
        try (FileLock beside = channel.tryLock(10, 5, true)) {
            Report.show("beside", beside.isValid(), beside.isShared());
            Report.thrown("overlap", () -> channel.tryLock(12, 1, false));
        }
        FileChannel second = FileChannel.open(FILE, WRITE);
        Report.show("closed while waiting", interrupted(second::lock, waiter -> second.close()).getClass());
        holder.getOutputStream().close();
        Report.show("after the child", channel.lock().isValid(), holder.waitFor());
    }

    interface Interruption { void of(Thread waiter) throws Exception; }

    /** Returns what a wait throws when it is disturbed in the system call. */
    static Throwable interrupted(Callable<?> wait, Interruption interruption) throws Exception {
        FutureTask<?> task = new FutureTask<>(wait);
        Thread waiter = new Thread(task);
        waiter.start();
        while (java.util.Arrays.stream(waiter.getStackTrace()).limit(1).noneMatch(frame -> frame.getMethodName().matches("(lock|read)0"))) Thread.sleep(5);
        interruption.of(waiter);
        return Report.failureOf(task::get).getCause();
    }

    static void interruptARead() throws Exception {
        new ProcessBuilder("mkfifo", "fifo").start().waitFor();
        FileChannel fifo = FileChannel.open(Path.of("fifo"), READ, WRITE);
        Report.thrown("seek", fifo::position);
        Report.show("interrupted", interrupted(() -> fifo.read(ByteBuffer.allocate(1)), waiter -> {
            System.gc();
            waiter.interrupt();
        }), fifo.isOpen());
    }

    static void asynchronous() throws Exception {
        try (var channel = AsynchronousFileChannel.open(Path.of("async"), CREATE, READ, WRITE, DELETE_ON_CLOSE)) {
            ByteBuffer back = ByteBuffer.allocate(9);
            Report.show("asynchronous", channel.write(of("later"), 3).get(), channel.read(back, 2).get(), back.array(),
                    channel.lock().get().isValid(), channel.truncate(4).size(), channel.read(back, 4).get());
        }
        Report.show("deleted", Files.exists(Path.of("async")));
    }
}
