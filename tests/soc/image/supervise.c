// SPDX-License-Identifier: MIT OR Apache-2.0
/*
 * usage: supervise PID_FILE PROGRAM [ARGUMENT...]
 *
 * Stands in for systemd's Restart=always and its file descriptor store (see sd_notify(3)). SIGTERM
 * is passed on, and ends the restarts. The stored descriptors close when this program exits.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#define NOTIFY_SOCKET "/run/notify"
/* As in paneld.service. */
#define STORE_MAX 16
#define RESTART_US 100000
#define NO_RESTART_STATUS 78
#define FIRST_PASSED_FD 3
#define NAME_SIZE 256

static struct {
	int fd;
	char name[NAME_SIZE];
} store[STORE_MAX];
static int stored;

static void remove_from_store(const char *name)
{
	for (int i = stored - 1; i >= 0; i--) {
		if (strcmp(store[i].name, name) == 0) {
			close(store[i].fd);
			store[i] = store[--stored];
		}
	}
}

/* Handles one waiting notification, if there is one. */
static bool receive(int socket)
{
	char text[4096], *line, *rest = text;
	union {
		struct cmsghdr header;
		char space[CMSG_SPACE(sizeof(int))];
	} control;
	struct iovec vector = { text, sizeof(text) - 1 };
	struct msghdr message = { .msg_iov = &vector, .msg_iovlen = 1,
				  .msg_control = &control, .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	const char *name = "stored";
	bool keep = false, drop = false;
	int fd = -1;

	if (length < 0)
		return false;
	text[length] = '\0';
	if (CMSG_FIRSTHDR(&message))
		memcpy(&fd, CMSG_DATA(&control.header), sizeof(fd));
	while ((line = strsep(&rest, "\n"))) {
		keep |= strcmp(line, "FDSTORE=1") == 0;
		drop |= strcmp(line, "FDSTOREREMOVE=1") == 0;
		if (strncmp(line, "FDNAME=", 7) == 0)
			name = line + 7;
	}
	if (drop)
		remove_from_store(name);
	if (fd >= 0 && keep && stored < STORE_MAX) {
		/* Above the numbers that the child gets, so that passing one never overwrites another. */
		store[stored].fd = fcntl(fd, F_DUPFD_CLOEXEC, FIRST_PASSED_FD + STORE_MAX);
		snprintf(store[stored++].name, NAME_SIZE, "%s", name);
	}
	/* This also answers BARRIER=1. */
	if (fd >= 0)
		close(fd);
	return true;
}

static void set_number(const char *variable, int number)
{
	char text[16];

	snprintf(text, sizeof(text), "%d", number);
	setenv(variable, text, 1);
}

static pid_t start(const char *pid_file, char **command)
{
	char names[STORE_MAX * NAME_SIZE] = "";
	sigset_t none;
	FILE *file;
	pid_t child = fork();

	if (child < 0)
		err(1, "fork");
	if (child > 0)
		return child;
	file = fopen(pid_file, "w");
	if (!file || fprintf(file, "%d\n", getpid()) < 0 || fclose(file))
		err(NO_RESTART_STATUS, "%s", pid_file);
	for (int i = 0; i < stored; i++) {
		dup2(store[i].fd, FIRST_PASSED_FD + i);
		strcat(strcat(names, i ? ":" : ""), store[i].name);
	}
	if (stored) {
		set_number("LISTEN_FDS", stored);
		set_number("LISTEN_PID", getpid());
		setenv("LISTEN_FDNAMES", names, 1);
	}
	setenv("NOTIFY_SOCKET", NOTIFY_SOCKET, 1);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execvp(command[0], command);
	err(NO_RESTART_STATUS, "%s", command[0]);
}

int main(int argc, char **argv)
{
	struct sockaddr_un address = { AF_UNIX, NOTIFY_SOCKET };
	int notify = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool stopping = false;
	sigset_t handled;
	int signals;
	pid_t child;

	if (argc < 3)
		errx(2, "usage: supervise PID_FILE PROGRAM [ARGUMENT...]");
	unlink(NOTIFY_SOCKET);
	if (bind(notify, (struct sockaddr *)&address, sizeof(address)))
		err(1, NOTIFY_SOCKET);
	sigemptyset(&handled);
	sigaddset(&handled, SIGTERM);
	sigaddset(&handled, SIGCHLD);
	sigprocmask(SIG_BLOCK, &handled, NULL);
	signals = signalfd(-1, &handled, SFD_CLOEXEC | SFD_NONBLOCK);

	child = start(argv[1], argv + 2);
	for (;;) {
		struct pollfd sources[] = { { notify, POLLIN, 0 }, { signals, POLLIN, 0 } };
		struct signalfd_siginfo signal;
		bool ended;
		int status;

		poll(sources, 2, -1);
		if (read(signals, &signal, sizeof(signal)) > 0 && signal.ssi_signo == SIGTERM) {
			stopping = true;
			kill(child, SIGTERM);
		}
		ended = waitpid(child, &status, WNOHANG) == child;
		while (receive(notify))
			;
		if (!ended)
			continue;
		status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
		warnx("%s ended with status %d", argv[2], status);
		if (stopping || status == NO_RESTART_STATUS)
			return status;
		usleep(RESTART_US);
		child = start(argv[1], argv + 2);
	}
}
