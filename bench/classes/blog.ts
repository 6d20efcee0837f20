import { OzoneObject, OzoneTreeMap, OzoneTreeSet } from "ozone-db";

/** A blog in the style of RealWorld, whose indexes are kept by hand. */

export interface UserInput {
  id: number;
  username: string;
  bio: string;
  image: string;
}

export interface Draft {
  slug: string;
  title: string;
  description: string;
  body: string;
  createdAt: Date;
  tags: string[];
  authorId: number;
}

export interface Profile {
  username: string;
  bio: string;
  image: string;
  following: boolean;
}

export interface PostView {
  slug: string;
  title: string;
  description: string;
  body: string;
  createdAt: Date;
  updatedAt: Date;
  tags: string[];
  favorited: boolean;
  author: Profile;
}

/** The post's number tells apart those of one moment. */
type Moment = [createdAt: Date, number: number];

export class User extends OzoneObject {
  readonly posts = new OzoneTreeMap<Moment, Post>();
  readonly following = new OzoneTreeSet<User>();
  readonly favorites = new OzoneTreeSet<Post>();

  constructor(
    public username: string,
    public bio: string,
    public image: string,
  ) {
    super();
  }

  profileFor(viewer: User): Profile {
    return { username: this.username, bio: this.bio, image: this.image, following: viewer.following.has(this) };
  }
}

export class Post extends OzoneObject {
  readonly slug: string;
  title: string;
  description: string;
  body: string;
  readonly createdAt: Date;
  updatedAt: Date;
  tags: string[];

  constructor(
    readonly number: number,
    readonly author: User,
    draft: Draft,
  ) {
    super();
    this.slug = draft.slug;
    this.title = draft.title;
    this.description = draft.description;
    this.body = draft.body;
    this.createdAt = draft.createdAt;
    this.updatedAt = new Date(draft.createdAt);
    this.tags = draft.tags;
  }

  viewFor(viewer: User): PostView {
    return {
      slug: this.slug,
      title: this.title,
      description: this.description,
      body: this.body,
      createdAt: this.createdAt,
      updatedAt: this.updatedAt,
      tags: this.tags,
      favorited: viewer.favorites.has(this),
      author: this.author.profileFor(viewer),
    };
  }
}

export class Blog extends OzoneObject {
  private users = new OzoneTreeMap<number, User>();
  private bySlug = new OzoneTreeMap<string, Post>();
  private byTime = new OzoneTreeMap<Moment, Post>();
  private byTag = new OzoneTreeMap<string, OzoneTreeMap<Moment, Post>>();
  private lastNumber = 0;

  register({ id, username, bio, image }: UserInput): void {
    this.users.set(id, new User(username, bio, image));
  }

  follow(userId: number, authorIds: number[]): void {
    for (const id of authorIds) this.user(userId).following.add(this.user(id));
  }

  favor(userId: number, slugs: string[]): void {
    for (const slug of slugs) this.user(userId).favorites.add(this.post(slug));
  }

  publish(draft: Draft): void {
    if (this.bySlug.has(draft.slug)) throw new RangeError(`The slug ${draft.slug} is taken.`);
    const author = this.user(draft.authorId);
    const post = new Post(++this.lastNumber, author, draft);
    const moment: Moment = [post.createdAt, post.number];
    this.bySlug.set(post.slug, post);
    this.byTime.set(moment, post);
    author.posts.set(moment, post);
    for (const tag of post.tags) this.tagged(tag).set(moment, post);
  }

  publishAll(drafts: Draft[]): void {
    for (const draft of drafts) this.publish(draft);
  }

  /**
   * The newest posts with a tag that are older than `before`.
   * @readonly
   */
  page(tag: string, before: Date, viewerId: number, limit: number): PostView[] {
    const viewer = this.user(viewerId);
    const older = this.byTag.get(tag)?.headMap([before, 0]);
    const page: PostView[] = [];
    for (const post of older?.values({ reverse: true }) ?? []) {
      page.push(post.viewFor(viewer));
      if (page.length === limit) break;
    }
    return page;
  }

  /** @readonly */
  count(): number {
    return this.byTime.size;
  }

  private tagged(tag: string): OzoneTreeMap<Moment, Post> {
    let posts = this.byTag.get(tag);
    if (posts === undefined) {
      posts = new OzoneTreeMap();
      this.byTag.set(tag, posts);
    }
    return posts;
  }

  private user(id: number): User {
    const user = this.users.get(id);
    if (user === undefined) throw new RangeError(`There is no user ${id}.`);
    return user;
  }

  private post(slug: string): Post {
    const post = this.bySlug.get(slug);
    if (post === undefined) throw new RangeError(`There is no post ${slug}.`);
    return post;
  }
}
